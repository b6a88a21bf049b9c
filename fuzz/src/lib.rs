//! An engine for the fuzz targets, driven through the C API as a host would.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;

use angelscript_rs as _;

type Pointer = *mut c_void;
type Text = *const c_char;
type Generic = extern "C" fn(Pointer);

#[repr(C)]
struct Budget {
    steps: u64,
    microseconds: u64,
    suspends: bool,
}

const ALWAYS_CREATE: c_int = 2;
const GENERIC: u32 = 6;
const INIT_GLOBAL_VARS_AFTER_BUILD: c_int = 9;
const NULL_SAFE_REFERENCES: c_int = 1000;

unsafe extern "C" {
    fn asCreateScriptEngine(version: u32) -> Pointer;
    fn asLibrary_RegisterAll(engine: Pointer) -> c_int;
    fn asLibrary_RegisterString(engine: Pointer) -> c_int;
    fn asLibrary_RegisterArray(engine: Pointer, is_default: bool) -> c_int;
    fn asEngine_ShutDownAndRelease(engine: Pointer) -> c_int;
    fn asEngine_SetEngineProperty(engine: Pointer, property: c_int, value: usize) -> c_int;
    fn asEngine_SetMemoryLimit(engine: Pointer, bytes: usize) -> c_int;
    fn asEngine_SetBudget(engine: Pointer, budget: &Budget) -> c_int;
    fn asEngine_GetModule(engine: Pointer, name: Text, flag: c_int) -> Pointer;
    fn asEngine_CreateContext(engine: Pointer) -> Pointer;
    fn asEngine_RegisterGlobalFunction(
        engine: Pointer,
        declaration: Text,
        code: Generic,
        convention: u32,
        auxiliary: Pointer,
    ) -> c_int;
    fn asEngine_RegisterGlobalProperty(
        engine: Pointer,
        declaration: Text,
        address: Pointer,
    ) -> c_int;
    fn asEngine_RegisterObjectType(engine: Pointer, name: Text, size: c_int, flags: u64) -> c_int;
    fn asEngine_RegisterObjectProperty(
        engine: Pointer,
        owner: Text,
        declaration: Text,
        offset: c_int,
        composite: c_int,
        indirect: bool,
    ) -> c_int;
    fn asEngine_RegisterObjectMethod(
        engine: Pointer,
        owner: Text,
        declaration: Text,
        code: Generic,
        convention: u32,
        auxiliary: Pointer,
    ) -> c_int;
    fn asEngine_RegisterObjectBehaviour(
        engine: Pointer,
        owner: Text,
        behaviour: c_int,
        declaration: Text,
        code: Generic,
        convention: u32,
        auxiliary: Pointer,
    ) -> c_int;
    fn asEngine_RegisterInterface(engine: Pointer, name: Text) -> c_int;
    fn asEngine_RegisterInterfaceMethod(engine: Pointer, owner: Text, declaration: Text) -> c_int;
    fn asEngine_RegisterFuncdef(engine: Pointer, declaration: Text) -> c_int;
    fn asEngine_RegisterTypedef(engine: Pointer, name: Text, primitive: Text) -> c_int;
    fn asEngine_SetDefaultNamespace(engine: Pointer, name: Text) -> c_int;
    fn asEngine_GetTypeIdByDecl(engine: Pointer, declaration: Text) -> c_int;
    fn asEngine_GetGlobalFunctionByDecl(engine: Pointer, declaration: Text) -> Pointer;
    fn asEngine_GetGlobalPropertyIndexByDecl(engine: Pointer, declaration: Text) -> c_int;
    fn asModule_AddScriptSection(
        module: Pointer,
        name: Text,
        code: Text,
        length: usize,
        first_row: c_int,
    ) -> c_int;
    fn asModule_Build(module: Pointer) -> c_int;
    fn asModule_GetFunctionByName(module: Pointer, name: Text) -> Pointer;
    fn asModule_LoadByteCode(
        module: Pointer,
        read: extern "C" fn(Pointer, *mut u8, u32) -> c_int,
        stream: Pointer,
        stripped: *mut bool,
    ) -> c_int;
    fn asContext_Prepare(context: Pointer, function: Pointer) -> c_int;
    fn asContext_Execute(context: Pointer) -> c_int;
    fn asContext_Release(context: Pointer) -> c_int;
}

extern "C" fn nothing(_: Pointer) {}

extern "C" fn read(stream: Pointer, bytes: *mut u8, size: u32) -> c_int {
    // SAFETY: `load` passes the rest of its file.
    let stream = unsafe { &mut *stream.cast::<&[u8]>() };
    let Some(front) = stream.split_off(..size as usize) else { return -1 };
    // SAFETY: the library passes room for `size` bytes.
    unsafe { bytes.copy_from_nonoverlapping(front.as_ptr(), front.len()) };
    0
}

/// An engine with the harmless library, small budgets and one module.
pub struct Engine {
    engine: Pointer,
    module: Pointer,
}

/// Lends an engine that serves many inputs, since making one takes longer than most of them do.
pub fn with_engine(work: impl FnOnce(&Engine)) {
    thread_local!(static KEPT: RefCell<(Option<Engine>, u32)> = RefCell::default());
    KEPT.with_borrow_mut(|(engine, uses)| {
        work(engine.get_or_insert_with(|| Engine::new(true)));
        *uses += 1;
        if *uses % 200 == 0 {
            *engine = None;
        }
    });
}

impl Engine {
    pub fn new(with_whole_library: bool) -> Engine {
        // SAFETY: the engine is live, and the texts end in NUL.
        unsafe {
            let engine = asCreateScriptEngine(23800);
            if with_whole_library {
                asLibrary_RegisterAll(engine);
            } else {
                asLibrary_RegisterArray(engine, true);
                asLibrary_RegisterString(engine);
            }
            for declaration in [c"void print(const string &in)", c"void collectGarbage()"] {
                asEngine_RegisterGlobalFunction(
                    engine,
                    declaration.as_ptr(),
                    nothing,
                    GENERIC,
                    null_mut(),
                );
            }
            asEngine_SetEngineProperty(engine, NULL_SAFE_REFERENCES, 1);
            asEngine_SetMemoryLimit(engine, 4 << 20);
            asEngine_SetBudget(engine, &Budget { steps: 3000, microseconds: 0, suspends: false });
            Engine { engine, module: asEngine_GetModule(engine, c"fuzz".as_ptr(), ALWAYS_CREATE) }
        }
    }

    pub fn build_and_run(&self, source: &[u8]) {
        if source.is_empty() {
            return;
        }
        // SAFETY: the engine is live, and the source has that length.
        unsafe {
            asModule_AddScriptSection(
                self.module,
                c"fuzz".as_ptr(),
                source.as_ptr().cast(),
                source.len(),
                0,
            );
            if asModule_Build(self.module) < 0 {
                return;
            }
            let context = asEngine_CreateContext(self.engine);
            asContext_Prepare(context, asModule_GetFunctionByName(self.module, c"main".as_ptr()));
            asContext_Execute(context);
            asContext_Release(context);
        }
    }

    /// Runs none of its code: a forged module is outside the promise of safety.
    pub fn load(&self, mut file: &[u8]) {
        // SAFETY: the engine is live, and `read` takes this kind of stream.
        unsafe {
            asEngine_SetEngineProperty(self.engine, INIT_GLOBAL_VARS_AFTER_BUILD, 0);
            asModule_LoadByteCode(self.module, read, (&raw mut file).cast(), null_mut());
        }
    }

    /// Gives the text to the function that `choice` picks; `owner` names a type, where one is needed.
    pub fn declare(&self, choice: u8, owner: &CStr, text: &CStr) {
        const REF: u64 = 1;
        const VALUE_POD: u64 = 2 | 8;
        const TEMPLATE: u64 = 1 << 6;
        const NO_COUNT: u64 = 1 << 18;
        let (engine, owner, text, none) = (self.engine, owner.as_ptr(), text.as_ptr(), null_mut());
        let variant = choice / 16;
        // SAFETY: the engine is live, the texts end in NUL, and no script uses what is registered.
        unsafe {
            match choice % 16 {
                0 => asEngine_RegisterGlobalFunction(engine, text, nothing, GENERIC, none),
                1 => asEngine_RegisterGlobalProperty(engine, text, engine),
                2 => {
                    let flags =
                        [REF, REF | NO_COUNT, REF | TEMPLATE, VALUE_POD, VALUE_POD | TEMPLATE];
                    asEngine_RegisterObjectType(
                        engine,
                        text,
                        8,
                        flags[usize::from(variant) % flags.len()],
                    )
                }
                3 => asEngine_RegisterObjectProperty(engine, owner, text, 0, 0, false),
                4 => asEngine_RegisterObjectMethod(engine, owner, text, nothing, GENERIC, none),
                5 => asEngine_RegisterObjectBehaviour(
                    engine,
                    owner,
                    variant.into(),
                    text,
                    nothing,
                    GENERIC,
                    none,
                ),
                6 => asEngine_RegisterInterface(engine, text),
                7 => asEngine_RegisterInterfaceMethod(engine, owner, text),
                8 => asEngine_RegisterFuncdef(engine, text),
                9 => asEngine_RegisterTypedef(engine, owner, text),
                10 => asEngine_SetDefaultNamespace(engine, text),
                11 => asEngine_GetGlobalFunctionByDecl(engine, text).is_null().into(),
                12 => asEngine_GetGlobalPropertyIndexByDecl(engine, text),
                _ => asEngine_GetTypeIdByDecl(engine, text),
            };
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // SAFETY: this is the only reference.
        unsafe { asEngine_ShutDownAndRelease(self.engine) };
    }
}
