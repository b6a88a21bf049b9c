//! The constants of the host API, under their C names. Every layer may use them, and
//! `tests/header` writes them into the headers. A released value never changes.

#![allow(non_upper_case_globals, dead_code, reason = "hosts use some that the library does not")]

/// One C enum.
pub struct Group {
    pub name: &'static str,
    pub comment: &'static str,
    pub members: &'static [Member],
}

pub struct Member {
    pub name: &'static str,
    /// The value as it is written here.
    pub spelling: &'static str,
}

macro_rules! groups {
    ($(#[doc = $comment:literal] $group:ident: $ty:ty { $($name:ident = $value:literal,)* })*) => {
        $($(pub const $name: $ty = $value;)*)*

        pub const GROUPS: &[Group] = &[$(Group {
            name: stringify!($group),
            comment: $comment,
            members: &[$(Member {
                name: stringify!($name),
                spelling: stringify!($value),
            },)*],
        },)*];
    };
}

groups! {
    /// What the functions return.
    asERetCodes: i32 {
        asSUCCESS = 0,
        asERROR = -1,
        asCONTEXT_ACTIVE = -2,
        asCONTEXT_NOT_FINISHED = -3,
        asCONTEXT_NOT_PREPARED = -4,
        asINVALID_ARG = -5,
        asNO_FUNCTION = -6,
        asNOT_SUPPORTED = -7,
        asINVALID_NAME = -8,
        asNAME_TAKEN = -9,
        asINVALID_DECLARATION = -10,
        asINVALID_OBJECT = -11,
        asINVALID_TYPE = -12,
        asALREADY_REGISTERED = -13,
        asMULTIPLE_FUNCTIONS = -14,
        asNO_MODULE = -15,
        asNO_GLOBAL_VAR = -16,
        asINVALID_CONFIGURATION = -17,
        asINVALID_INTERFACE = -18,
        asCANT_BIND_ALL_FUNCTIONS = -19,
        asLOWER_ARRAY_DIMENSION_NOT_REGISTERED = -20,
        asWRONG_CONFIG_GROUP = -21,
        asCONFIG_GROUP_IS_IN_USE = -22,
        asILLEGAL_BEHAVIOUR_FOR_TYPE = -23,
        asWRONG_CALLING_CONV = -24,
        asBUILD_IN_PROGRESS = -25,
        asINIT_GLOBAL_VARS_FAILED = -26,
        asOUT_OF_MEMORY = -27,
        asMODULE_IS_IN_USE = -28,
    }

    /// For asEngine_SetEngineProperty.
    asEEngineProp: u32 {
        asEP_ALLOW_UNSAFE_REFERENCES = 1,
        asEP_OPTIMIZE_BYTECODE = 2,
        asEP_COPY_SCRIPT_SECTIONS = 3,
        asEP_MAX_STACK_SIZE = 4,
        asEP_USE_CHARACTER_LITERALS = 5,
        asEP_ALLOW_MULTILINE_STRINGS = 6,
        asEP_ALLOW_IMPLICIT_HANDLE_TYPES = 7,
        asEP_BUILD_WITHOUT_LINE_CUES = 8,
        asEP_INIT_GLOBAL_VARS_AFTER_BUILD = 9,
        asEP_REQUIRE_ENUM_SCOPE = 10,
        asEP_SCRIPT_SCANNER = 11,
        asEP_INCLUDE_JIT_INSTRUCTIONS = 12,
        asEP_STRING_ENCODING = 13,
        asEP_PROPERTY_ACCESSOR_MODE = 14,
        asEP_EXPAND_DEF_ARRAY_TO_TMPL = 15,
        asEP_AUTO_GARBAGE_COLLECT = 16,
        asEP_DISALLOW_GLOBAL_VARS = 17,
        asEP_ALWAYS_IMPL_DEFAULT_CONSTRUCT = 18,
        asEP_COMPILER_WARNINGS = 19,
        asEP_DISALLOW_VALUE_ASSIGN_FOR_REF_TYPE = 20,
        asEP_ALTER_SYNTAX_NAMED_ARGS = 21,
        asEP_DISABLE_INTEGER_DIVISION = 22,
        asEP_DISALLOW_EMPTY_LIST_ELEMENTS = 23,
        asEP_PRIVATE_PROP_AS_PROTECTED = 24,
        asEP_ALLOW_UNICODE_IDENTIFIERS = 25,
        asEP_HEREDOC_TRIM_MODE = 26,
        asEP_MAX_NESTED_CALLS = 27,
        asEP_GENERIC_CALL_MODE = 28,
        asEP_INIT_STACK_SIZE = 29,
        asEP_INIT_CALL_STACK_SIZE = 30,
        asEP_MAX_CALL_STACK_SIZE = 31,
        asEP_IGNORE_DUPLICATE_SHARED_INTF = 32,
        asEP_NO_DEBUG_OUTPUT = 33,
        asEP_DISABLE_SCRIPT_CLASS_GC = 34,
        asEP_JIT_INTERFACE_VERSION = 35,
        asEP_ALWAYS_IMPL_DEFAULT_COPY = 36,
        asEP_ALWAYS_IMPL_DEFAULT_COPY_CONSTRUCT = 37,
        asEP_MEMBER_INIT_MODE = 38,
        asEP_BOOL_CONVERSION_MODE = 39,
        asEP_FOREACH_SUPPORT = 40,
        asEP_LAST_PROPERTY = 41,
        asEP_NULL_SAFE_REFERENCES = 1000,
        asEP_LINTS = 1001,
        asEP_ELEMENTS_BY_POINTER = 1002,
    }

    /// How a registered function is called.
    asECallConvTypes: u32 {
        asCALL_CDECL = 0,
        asCALL_STDCALL = 1,
        asCALL_THISCALL_ASGLOBAL = 2,
        asCALL_THISCALL = 3,
        asCALL_CDECL_OBJLAST = 4,
        asCALL_CDECL_OBJFIRST = 5,
        asCALL_GENERIC = 6,
        asCALL_THISCALL_OBJLAST = 7,
        asCALL_THISCALL_OBJFIRST = 8,
    }

    /// For asEngine_RegisterObjectBehaviour.
    asEBehaviours: i32 {
        asBEHAVE_CONSTRUCT = 0,
        asBEHAVE_LIST_CONSTRUCT = 1,
        asBEHAVE_DESTRUCT = 2,
        asBEHAVE_FACTORY = 3,
        asBEHAVE_LIST_FACTORY = 4,
        asBEHAVE_ADDREF = 5,
        asBEHAVE_RELEASE = 6,
        asBEHAVE_GET_WEAKREF_FLAG = 7,
        asBEHAVE_TEMPLATE_CALLBACK = 8,
        asBEHAVE_FIRST_GC = 9,
        asBEHAVE_GETREFCOUNT = 9,
        asBEHAVE_SETGCFLAG = 10,
        asBEHAVE_GETGCFLAG = 11,
        asBEHAVE_ENUMREFS = 12,
        asBEHAVE_RELEASEREFS = 13,
        asBEHAVE_LAST_GC = 13,
        asBEHAVE_MAX = 14,
    }

    /// What asContext_Execute and asContext_GetState return.
    asEContextState: i32 {
        asEXECUTION_FINISHED = 0,
        asEXECUTION_SUSPENDED = 1,
        asEXECUTION_ABORTED = 2,
        asEXECUTION_EXCEPTION = 3,
        asEXECUTION_PREPARED = 4,
        asEXECUTION_UNINITIALIZED = 5,
        asEXECUTION_ACTIVE = 6,
        asEXECUTION_ERROR = 7,
        asEXECUTION_DESERIALIZATION = 8,
    }

    /// The severity of a message.
    asEMsgType: i32 {
        asMSGTYPE_ERROR = 0,
        asMSGTYPE_WARNING = 1,
        asMSGTYPE_INFORMATION = 2,
    }

    /// For asEngine_GarbageCollect.
    asEGCFlags: u32 {
        asGC_FULL_CYCLE = 1,
        asGC_ONE_STEP = 2,
        asGC_DESTROY_GARBAGE = 4,
        asGC_DETECT_GARBAGE = 8,
    }

    /// What asEngine_ParseToken returns.
    asETokenClass: i32 {
        asTC_UNKNOWN = 0,
        asTC_KEYWORD = 1,
        asTC_VALUE = 2,
        asTC_IDENTIFIER = 3,
        asTC_COMMENT = 4,
        asTC_WHITESPACE = 5,
    }

    /// The type ids of the primitives, and the parts of other type ids.
    asETypeIdFlags: i32 {
        asTYPEID_VOID = 0,
        asTYPEID_BOOL = 1,
        asTYPEID_INT8 = 2,
        asTYPEID_INT16 = 3,
        asTYPEID_INT32 = 4,
        asTYPEID_INT64 = 5,
        asTYPEID_UINT8 = 6,
        asTYPEID_UINT16 = 7,
        asTYPEID_UINT32 = 8,
        asTYPEID_UINT64 = 9,
        asTYPEID_FLOAT = 10,
        asTYPEID_DOUBLE = 11,
        asTYPEID_OBJHANDLE = 0x40000000,
        asTYPEID_HANDLETOCONST = 0x20000000,
        asTYPEID_MASK_OBJECT = 0x1C000000,
        asTYPEID_APPOBJECT = 0x04000000,
        asTYPEID_SCRIPTOBJECT = 0x08000000,
        asTYPEID_TEMPLATE = 0x10000000,
        asTYPEID_MASK_SEQNBR = 0x03FFFFFF,
    }

    /// How a parameter or a result is passed.
    asETypeModifiers: u32 {
        asTM_NONE = 0,
        asTM_INREF = 1,
        asTM_OUTREF = 2,
        asTM_INOUTREF = 3,
        asTM_CONST = 4,
    }

    /// For asEngine_GetModule.
    asEGMFlags: i32 {
        asGM_ONLY_IF_EXISTS = 0,
        asGM_CREATE_IF_NOT_EXISTS = 1,
        asGM_ALWAYS_CREATE = 2,
    }

    /// For asModule_CompileFunction.
    asECompileFlags: u32 {
        asCOMP_ADD_TO_MODULE = 1,
    }

    /// What asFunction_GetFuncType returns.
    asEFuncType: i32 {
        asFUNC_DUMMY = -1,
        asFUNC_SYSTEM = 0,
        asFUNC_SCRIPT = 1,
        asFUNC_INTERFACE = 2,
        asFUNC_VIRTUAL = 3,
        asFUNC_FUNCDEF = 4,
        asFUNC_IMPORTED = 5,
        asFUNC_DELEGATE = 6,
        asFUNC_TEMPLATE = 7,
    }

    /// For asEngine_SetMessageStyle and asContext_RenderException.
    asEMessageStyle: i32 {
        asSTYLE_PLAIN = 0,
        asSTYLE_ONE_LINE = 1,
        asSTYLE_SNIPPET = 2,
        asSTYLE_COLORED_SNIPPET = 3,
    }

    /// What an asSNativeFunction points at.
    asEPointerKind: u32 {
        asPOINTER_UNKNOWN = 0,
        asPOINTER_GENERIC = 1,
        asPOINTER_FUNCTION = 2,
        asPOINTER_METHOD = 3,
    }

    /// What angelscript.h adds to an asEPointerKind, about how the function is called.
    asEPointerTraits: u32 {
        asPOINTER_STDCALL = 0x100,
        asPOINTER_THISCALL = 0x200,
        asPOINTER_MICROSOFT = 0x400,
        asPOINTER_NEEDS_THUNK = 0x800,
        asPOINTER_VARIADIC = 0x1000,
    }

    /// What kind of C++ type an entry of asSNativeFunction's `types` stands for.
    asECppCategory: u32 {
        asCPP_VOID = 0,
        asCPP_INTEGER = 1,
        asCPP_REAL = 2,
        asCPP_POINTER = 3,
        asCPP_REFERENCE = 4,
        asCPP_TRIVIAL_CLASS = 5,
        asCPP_CLASS = 6,
        asCPP_OPAQUE = 7,
        asCPP_SIGNED = 8,
        asCPP_UNSIGNED = 9,
    }

    /// The flags of a type. They need 64 bits, which a C enum does not have.
    asEObjTypeFlags: u64 {
        asOBJ_REF = 0x1,
        asOBJ_VALUE = 0x2,
        asOBJ_GC = 0x4,
        asOBJ_POD = 0x8,
        asOBJ_NOHANDLE = 0x10,
        asOBJ_SCOPED = 0x20,
        asOBJ_TEMPLATE = 0x40,
        asOBJ_ASHANDLE = 0x80,
        asOBJ_APP_CLASS = 0x100,
        asOBJ_APP_CLASS_CONSTRUCTOR = 0x200,
        asOBJ_APP_CLASS_DESTRUCTOR = 0x400,
        asOBJ_APP_CLASS_ASSIGNMENT = 0x800,
        asOBJ_APP_CLASS_COPY_CONSTRUCTOR = 0x1000,
        asOBJ_APP_CLASS_C = 0x300,
        asOBJ_APP_CLASS_CD = 0x700,
        asOBJ_APP_CLASS_CA = 0xB00,
        asOBJ_APP_CLASS_CK = 0x1300,
        asOBJ_APP_CLASS_CDA = 0xF00,
        asOBJ_APP_CLASS_CDK = 0x1700,
        asOBJ_APP_CLASS_CAK = 0x1B00,
        asOBJ_APP_CLASS_CDAK = 0x1F00,
        asOBJ_APP_CLASS_D = 0x500,
        asOBJ_APP_CLASS_DA = 0xD00,
        asOBJ_APP_CLASS_DK = 0x1500,
        asOBJ_APP_CLASS_DAK = 0x1D00,
        asOBJ_APP_CLASS_A = 0x900,
        asOBJ_APP_CLASS_AK = 0x1900,
        asOBJ_APP_CLASS_K = 0x1100,
        asOBJ_APP_CLASS_MORE_CONSTRUCTORS = 0x80000000,
        asOBJ_APP_PRIMITIVE = 0x2000,
        asOBJ_APP_FLOAT = 0x4000,
        asOBJ_APP_ARRAY = 0x8000,
        asOBJ_APP_CLASS_ALLINTS = 0x10000,
        asOBJ_APP_CLASS_ALLFLOATS = 0x20000,
        asOBJ_NOCOUNT = 0x40000,
        asOBJ_APP_CLASS_ALIGN8 = 0x80000,
        asOBJ_IMPLICIT_HANDLE = 0x100000,
        asOBJ_APP_CLASS_UNION = 0x100000000,
        asOBJ_MASK_VALID_FLAGS = 0x1801FFFFF,
        asOBJ_SCRIPT_OBJECT = 0x200000,
        asOBJ_SHARED = 0x400000,
        asOBJ_NOINHERIT = 0x800000,
        asOBJ_FUNCDEF = 0x1000000,
        asOBJ_LIST_PATTERN = 0x2000000,
        asOBJ_ENUM = 0x4000000,
        asOBJ_TEMPLATE_SUBTYPE = 0x8000000,
        asOBJ_TYPEDEF = 0x10000000,
        asOBJ_ABSTRACT = 0x20000000,
        asOBJ_APP_ALIGN16 = 0x40000000,
    }
}
