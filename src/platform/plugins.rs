//! Loading a plug-in, so that the `as*` functions that it calls are those of this program.
//!
//! On Unix the program exports them, and that comes before any library. On Windows an import names
//! its DLL, so a plug-in that links `angelscript_rs.dll` would call a second engine, which knows
//! nothing of the script that runs. Its imports are pointed at this program instead.

use std::path::Path;

use libloading::{Error, Library};

/// Finds one of this program's functions by its name.
pub type Find = fn(&[u8]) -> Option<*const ()>;

/// # Safety
/// The library's initialisers are sound.
#[cfg(not(windows))]
pub unsafe fn load(path: &Path, _: Find) -> Result<Library, Error> {
    // SAFETY: the caller's promise.
    unsafe { Library::new(path) }
}

/// # Safety
/// The library's initialisers are sound.
#[cfg(windows)]
pub unsafe fn load(path: &Path, find: Find) -> Result<Library, Error> {
    use libloading::os::windows;
    // SAFETY: the caller's promise. The handle of a DLL is the address of its image.
    unsafe {
        // So the DLLs beside it are found.
        let library = match std::path::absolute(path).ok().filter(|whole| whole.exists()) {
            Some(whole) => {
                windows::Library::load_with_flags(&whole, windows::LOAD_WITH_ALTERED_SEARCH_PATH)
            }
            None => windows::Library::new(path),
        };
        let image = library?.into_raw();
        redirect_imports(image as *mut u8, find);
        Ok(windows::Library::from_raw(image).into())
    }
}

/// # Safety
/// It is the image of a DLL that is loaded, and whose code no thread runs.
#[cfg(windows)]
unsafe fn redirect_imports(image: *mut u8, find: Find) {
    use std::ffi::CStr;

    /// `IMAGE_IMPORT_DESCRIPTOR`. Its places count from the start of the image.
    #[derive(Clone, Copy)]
    #[repr(C)]
    struct Imports {
        names: u32,
        _binding: [u32; 2],
        library: u32,
        addresses: u32,
    }
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn VirtualProtect(address: *mut *const (), size: usize, new: u32, old: &mut u32) -> i32;
    }
    const READ_AND_WRITE: u32 = 4;
    const WORD: usize = size_of::<usize>();
    /// Where the file says that its PE header lies, and where that says that the imports do.
    const PLACE_OF_HEADER: usize = 0x3C;
    const PLACE_OF_IMPORTS: usize = if WORD == 8 { 144 } else { 128 };

    // SAFETY: the system has followed the same tables to load the DLL.
    unsafe {
        let place_at = |offset| image.add(offset).cast::<u32>().read_unaligned() as usize;
        let text_at = |offset| CStr::from_ptr(image.add(offset).cast()).to_bytes();
        let table = place_at(place_at(PLACE_OF_HEADER) + PLACE_OF_IMPORTS);
        if table == 0 {
            return;
        }
        let all = (0..).map(|at| image.add(table).cast::<Imports>().add(at).read_unaligned());
        for imports in all.take_while(|imports| imports.library != 0) {
            let library = text_at(imports.library as usize);
            if !library.eq_ignore_ascii_case(b"angelscript_rs.dll") || imports.names == 0 {
                continue;
            }
            let names = image.add(imports.names as usize).cast::<isize>();
            let names = (0..).map(|at| names.add(at).read_unaligned());
            for (index, name) in names.take_while(|name| *name != 0).enumerate() {
                // A negative one is an ordinal, and a name follows a hint of two bytes.
                let own = usize::try_from(name).ok().and_then(|name| find(text_at(name + 2)));
                let entry = image.add(imports.addresses as usize + index * WORD).cast();
                let mut access = 0;
                if let Some(own) = own
                    && VirtualProtect(entry, WORD, READ_AND_WRITE, &mut access) != 0
                {
                    entry.write_unaligned(own);
                    VirtualProtect(entry, WORD, access, &mut 0);
                }
            }
        }
    }
}
