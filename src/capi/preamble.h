#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Conventions
 *
 * - A function of type `int` returns 0 or more on success, and else one of asERetCodes. A null
 *   object or text gives asINVALID_ARG; from other functions it gives 0, false or NULL.
 * - A returned pointer is borrowed unless its comment says "the caller owns it". A borrowed type
 *   or function lives as long as its module, and an AddRef keeps it longer.
 * - An argument is borrowed unless its comment says otherwise. Any `out` pointer may be NULL.
 * - A "temporary" text is valid until this thread has asked for eight more.
 * - Texts are UTF-8 and end with NUL, unless they come with a length.
 */

#if defined(__cplusplus) && defined(AS_USE_NAMESPACE)
namespace AngelScript {
#endif

#define ANGELSCRIPT_VERSION 23800
#define ANGELSCRIPT_VERSION_STRING "2.38.0"

#ifdef __cplusplus
#define AS_OPAQUE(name) class name
#else
#define AS_OPAQUE(name) typedef struct name name
/* Any C function, as the argument of a registration. */
#define asFUNCTION(function) ((asFUNCTION_t)(function))
#endif

AS_OPAQUE(asIScriptEngine);
AS_OPAQUE(asIScriptModule);
AS_OPAQUE(asIScriptContext);
AS_OPAQUE(asIScriptGeneric);
AS_OPAQUE(asIScriptObject);
AS_OPAQUE(asITypeInfo);
AS_OPAQUE(asIScriptFunction);
AS_OPAQUE(asILockableSharedBool);
AS_OPAQUE(asIThreadManager);
AS_OPAQUE(asIArray);
AS_OPAQUE(asIDictionary);
AS_OPAQUE(asIGrid);
AS_OPAQUE(asIAny);
AS_OPAQUE(asIFile);
AS_OPAQUE(asIFileSystem);
AS_OPAQUE(asIBuilder);
AS_OPAQUE(asIScheduler);

#undef AS_OPAQUE

typedef int8_t asINT8;
typedef int16_t asINT16;
typedef int32_t asINT32;
typedef int64_t asINT64;
typedef uint8_t asBYTE;
typedef uint16_t asWORD;
typedef uint32_t asUINT;
typedef uint32_t asDWORD;
typedef uint64_t asQWORD;
typedef uintptr_t asPWORD;

/* A function of the generic calling convention. */
typedef void (*asGENFUNC_t)(asIScriptGeneric *call);

/* What the functions return. */
typedef enum asERetCodes {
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
    asMODULE_IS_IN_USE = -28
} asERetCodes;

/* For asEngine_SetEngineProperty. */
typedef enum asEEngineProp {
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
    asEP_NULL_SAFE_REFERENCES = 1000
} asEEngineProp;

/* How a registered function is called. */
typedef enum asECallConvTypes {
    asCALL_CDECL = 0,
    asCALL_STDCALL = 1,
    asCALL_THISCALL_ASGLOBAL = 2,
    asCALL_THISCALL = 3,
    asCALL_CDECL_OBJLAST = 4,
    asCALL_CDECL_OBJFIRST = 5,
    asCALL_GENERIC = 6,
    asCALL_THISCALL_OBJLAST = 7,
    asCALL_THISCALL_OBJFIRST = 8
} asECallConvTypes;

/* For asEngine_RegisterObjectBehaviour. */
typedef enum asEBehaviours {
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
    asBEHAVE_MAX = 14
} asEBehaviours;

/* What asContext_Execute and asContext_GetState return. */
typedef enum asEContextState {
    asEXECUTION_FINISHED = 0,
    asEXECUTION_SUSPENDED = 1,
    asEXECUTION_ABORTED = 2,
    asEXECUTION_EXCEPTION = 3,
    asEXECUTION_PREPARED = 4,
    asEXECUTION_UNINITIALIZED = 5,
    asEXECUTION_ACTIVE = 6,
    asEXECUTION_ERROR = 7,
    asEXECUTION_DESERIALIZATION = 8
} asEContextState;

/* The severity of a message. */
typedef enum asEMsgType {
    asMSGTYPE_ERROR = 0,
    asMSGTYPE_WARNING = 1,
    asMSGTYPE_INFORMATION = 2
} asEMsgType;

/* For asEngine_GarbageCollect. */
typedef enum asEGCFlags {
    asGC_FULL_CYCLE = 1,
    asGC_ONE_STEP = 2,
    asGC_DESTROY_GARBAGE = 4,
    asGC_DETECT_GARBAGE = 8
} asEGCFlags;

/* What asEngine_ParseToken returns. */
typedef enum asETokenClass {
    asTC_UNKNOWN = 0,
    asTC_KEYWORD = 1,
    asTC_VALUE = 2,
    asTC_IDENTIFIER = 3,
    asTC_COMMENT = 4,
    asTC_WHITESPACE = 5
} asETokenClass;

/* The type ids of the primitives, and the parts of other type ids. */
typedef enum asETypeIdFlags {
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
    asTYPEID_MASK_SEQNBR = 0x03FFFFFF
} asETypeIdFlags;

/* How a parameter or a result is passed. */
typedef enum asETypeModifiers {
    asTM_NONE = 0,
    asTM_INREF = 1,
    asTM_OUTREF = 2,
    asTM_INOUTREF = 3,
    asTM_CONST = 4
} asETypeModifiers;

/* For asEngine_GetModule. */
typedef enum asEGMFlags {
    asGM_ONLY_IF_EXISTS = 0,
    asGM_CREATE_IF_NOT_EXISTS = 1,
    asGM_ALWAYS_CREATE = 2
} asEGMFlags;

/* For asModule_CompileFunction. */
typedef enum asECompileFlags {
    asCOMP_ADD_TO_MODULE = 1
} asECompileFlags;

/* What asFunction_GetFuncType returns. */
typedef enum asEFuncType {
    asFUNC_DUMMY = -1,
    asFUNC_SYSTEM = 0,
    asFUNC_SCRIPT = 1,
    asFUNC_INTERFACE = 2,
    asFUNC_VIRTUAL = 3,
    asFUNC_FUNCDEF = 4,
    asFUNC_IMPORTED = 5,
    asFUNC_DELEGATE = 6,
    asFUNC_TEMPLATE = 7
} asEFuncType;

/* For asEngine_SetMessageStyle and asContext_RenderException. */
typedef enum asEMessageStyle {
    asSTYLE_PLAIN = 0,
    asSTYLE_ONE_LINE = 1,
    asSTYLE_SNIPPET = 2,
    asSTYLE_COLORED_SNIPPET = 3
} asEMessageStyle;

/* What an asSNativeFunction points at. */
typedef enum asEPointerKind {
    asPOINTER_UNKNOWN = 0,
    asPOINTER_GENERIC = 1,
    asPOINTER_FUNCTION = 2,
    asPOINTER_METHOD = 3
} asEPointerKind;

/* The flags of a type. They need 64 bits, which a C enum does not have. */
#define asOBJ_REF UINT64_C(0x1)
#define asOBJ_VALUE UINT64_C(0x2)
#define asOBJ_GC UINT64_C(0x4)
#define asOBJ_POD UINT64_C(0x8)
#define asOBJ_NOHANDLE UINT64_C(0x10)
#define asOBJ_SCOPED UINT64_C(0x20)
#define asOBJ_TEMPLATE UINT64_C(0x40)
#define asOBJ_ASHANDLE UINT64_C(0x80)
#define asOBJ_APP_CLASS UINT64_C(0x100)
#define asOBJ_APP_CLASS_CONSTRUCTOR UINT64_C(0x200)
#define asOBJ_APP_CLASS_DESTRUCTOR UINT64_C(0x400)
#define asOBJ_APP_CLASS_ASSIGNMENT UINT64_C(0x800)
#define asOBJ_APP_CLASS_COPY_CONSTRUCTOR UINT64_C(0x1000)
#define asOBJ_APP_CLASS_C UINT64_C(0x300)
#define asOBJ_APP_CLASS_CD UINT64_C(0x700)
#define asOBJ_APP_CLASS_CA UINT64_C(0xB00)
#define asOBJ_APP_CLASS_CK UINT64_C(0x1300)
#define asOBJ_APP_CLASS_CDA UINT64_C(0xF00)
#define asOBJ_APP_CLASS_CDK UINT64_C(0x1700)
#define asOBJ_APP_CLASS_CAK UINT64_C(0x1B00)
#define asOBJ_APP_CLASS_CDAK UINT64_C(0x1F00)
#define asOBJ_APP_CLASS_D UINT64_C(0x500)
#define asOBJ_APP_CLASS_DA UINT64_C(0xD00)
#define asOBJ_APP_CLASS_DK UINT64_C(0x1500)
#define asOBJ_APP_CLASS_DAK UINT64_C(0x1D00)
#define asOBJ_APP_CLASS_A UINT64_C(0x900)
#define asOBJ_APP_CLASS_AK UINT64_C(0x1900)
#define asOBJ_APP_CLASS_K UINT64_C(0x1100)
#define asOBJ_APP_CLASS_MORE_CONSTRUCTORS UINT64_C(0x80000000)
#define asOBJ_APP_PRIMITIVE UINT64_C(0x2000)
#define asOBJ_APP_FLOAT UINT64_C(0x4000)
#define asOBJ_APP_ARRAY UINT64_C(0x8000)
#define asOBJ_APP_CLASS_ALLINTS UINT64_C(0x10000)
#define asOBJ_APP_CLASS_ALLFLOATS UINT64_C(0x20000)
#define asOBJ_NOCOUNT UINT64_C(0x40000)
#define asOBJ_APP_CLASS_ALIGN8 UINT64_C(0x80000)
#define asOBJ_IMPLICIT_HANDLE UINT64_C(0x100000)
#define asOBJ_APP_CLASS_UNION UINT64_C(0x100000000)
#define asOBJ_MASK_VALID_FLAGS UINT64_C(0x1801FFFFF)
#define asOBJ_SCRIPT_OBJECT UINT64_C(0x200000)
#define asOBJ_SHARED UINT64_C(0x400000)
#define asOBJ_NOINHERIT UINT64_C(0x800000)
#define asOBJ_FUNCDEF UINT64_C(0x1000000)
#define asOBJ_LIST_PATTERN UINT64_C(0x2000000)
#define asOBJ_ENUM UINT64_C(0x4000000)
#define asOBJ_TEMPLATE_SUBTYPE UINT64_C(0x8000000)
#define asOBJ_TYPEDEF UINT64_C(0x10000000)
#define asOBJ_ABSTRACT UINT64_C(0x20000000)
#define asOBJ_APP_ALIGN16 UINT64_C(0x40000000)

/* What the message callback receives. The texts are valid during the call. */
typedef struct asSMessageInfo {
    const char *section;
    int row;
    int col;
    asEMsgType type;
    const char *message;
} asSMessageInfo;
