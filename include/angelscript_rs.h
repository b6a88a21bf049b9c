/* The C API of angelscript_rs. Made from src/capi by `UPDATE_HEADER=1 cargo test --test header`. */

#ifndef ANGELSCRIPT_RS_H
#define ANGELSCRIPT_RS_H

#ifndef __cplusplus
#include <stdbool.h>
#endif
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

/* A host that is written for 2.39 may define it as 23900. The library serves both. */
#ifndef ANGELSCRIPT_VERSION
#define ANGELSCRIPT_VERSION 23800
#endif
#if ANGELSCRIPT_VERSION >= 23900
#define ANGELSCRIPT_VERSION_STRING "2.39.0"
#else
#define ANGELSCRIPT_VERSION_STRING "2.38.0"
#endif

/* Qt defines it. */
#pragma push_macro("slots")
#undef slots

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

typedef struct asSApi asSApi;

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
    asEP_NULL_SAFE_REFERENCES = 1000,
    asEP_LINTS = 1001,
    asEP_ELEMENTS_BY_POINTER = 1002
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

/* What angelscript.h adds to an asEPointerKind, about how the function is called. */
typedef enum asEPointerTraits {
    asPOINTER_STDCALL = 0x100,
    asPOINTER_THISCALL = 0x200,
    asPOINTER_MICROSOFT = 0x400,
    asPOINTER_NEEDS_THUNK = 0x800,
    asPOINTER_VARIADIC = 0x1000
} asEPointerTraits;

/* What kind of C++ type an entry of asSNativeFunction's `types` stands for. */
typedef enum asECppCategory {
    asCPP_VOID = 0,
    asCPP_INTEGER = 1,
    asCPP_REAL = 2,
    asCPP_POINTER = 3,
    asCPP_REFERENCE = 4,
    asCPP_TRIVIAL_CLASS = 5,
    asCPP_CLASS = 6,
    asCPP_OPAQUE = 7,
    asCPP_SIGNED = 8,
    asCPP_UNSIGNED = 9
} asECppCategory;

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


typedef void *(*asALLOCFUNC_t)(size_t size);

typedef void (*asFREEFUNC_t)(void *memory);

// Any function. Cast to it with `asFUNCTION(f)`.
typedef void (*asFUNCTION_t)(void);

// Written by `angelscript.h`: it calls a C++ function with the arguments in `slots`.
typedef uint64_t (*asTHUNK_t)(const void *binding, uint64_t *slots);

// A function with all that C++ knows of it. `angelscript.h` fills these in; C has no need of them.
typedef struct asSNativeFunction {
    // The bytes of a pointer to a function or to a member function, then zeros.
    size_t target[3];
    // One of asEPointerKind, plus any of asEPointerTraits.
    uint32_t kind;
    // The number of `types`. With asPOINTER_VARIADIC there are none, and it counts the fixed parameters.
    uint32_t typeCount;
    // The result and then the parameters, each as a category plus its size times 256.
    const uint32_t *types;
    // Calls `target` with its C++ type. May be NULL.
    asTHUNK_t thunk;
    // Catches C++ exceptions around a call that `thunk` cannot make. May be NULL.
    asTHUNK_t guard;
} asSNativeFunction;

typedef asIScriptContext *(*asREQUESTCONTEXTFUNC_t)(asIScriptEngine *engine, void *param);

typedef void (*asRETURNCONTEXTFUNC_t)(asIScriptEngine *engine,
                                      asIScriptContext *context,
                                      void *param);

typedef void (*asCLEANENGINEFUNC_t)(asIScriptEngine *engine);

typedef void (*asCLEANMODULEFUNC_t)(asIScriptModule *module);

typedef void (*asCLEANCONTEXTFUNC_t)(asIScriptContext *context);

typedef void (*asCLEANFUNCTIONFUNC_t)(asIScriptFunction *function);

typedef void (*asCLEANTYPEINFOFUNC_t)(asITypeInfo *info);

typedef void (*asCLEANSCRIPTOBJECTFUNC_t)(asIScriptObject *object);

// Makes the objects that string literals stand for. Each function receives `object` first.
typedef struct asSStringFactory {
    void *object;
    // A string with these bytes, which stays until it is released.
    const void *(*getStringConstant)(void *object, const char *data, uint32_t length);
    int (*releaseStringConstant)(void *object, const void *string);
    // Not called, since saved modules keep the bytes themselves. May be NULL.
    int (*getRawStringData)(void *object, const void *string, char *data, uint32_t *length);
} asSStringFactory;

typedef void (*asCIRCULARREFFUNC_t)(asITypeInfo *info, const void *object, void *param);

// Writes all `size` bytes, or returns a negative number.
typedef int (*asWRITEFUNC_t)(void *stream, const void *bytes, uint32_t size);

// Reads exactly `size` bytes, or returns a negative number.
typedef int (*asREADFUNC_t)(void *stream, void *bytes, uint32_t size);

// What one asContext_Execute may use. 0 sets no limit.
typedef struct asSBudget {
    // Calls of script functions, and turns of loops. The count is the same on every run.
    uint64_t steps;
    uint64_t microseconds;
    // A spent budget suspends the script, so that it can go on. Otherwise it aborts it.
    bool suspends;
} asSBudget;

// How the library works on the host's own string type. `scriptstdstring.h` fills this in for
// `std::string`. A function that returns false ran out of memory. The bytes that it receives may
// lie in the string itself.
typedef struct asSHostString {
    size_t size;
    // Where a string keeps the address of its bytes, or -1 if only `view` knows.
    ptrdiff_t dataOffset;
    // Where a string keeps its length as a size_t, or -1.
    ptrdiff_t lengthOffset;
    const uint8_t *(*view)(const void *string, size_t *length);
    // Constructs the two parts joined.
    bool (*construct)(void *room,
                      const uint8_t *first,
                      size_t firstLength,
                      const uint8_t *second,
                      size_t secondLength);
    void (*destruct)(void *string);
    bool (*append)(void *string, const uint8_t *bytes, size_t length);
    bool (*replace)(void *string, size_t start, size_t count, const uint8_t *bytes, size_t length);
    bool (*resize)(void *string, size_t length);
} asSHostString;

// A value of any type: a `dictionaryValue`, a `ref`, or what an `any` holds. All zeros is the
// empty one, and it may be moved with memcpy. It owns its object until asVariant_Clear.
typedef struct asSVariant {
    uint64_t opaque[3];
} asSVariant;

// A `weakref<T>` or a `const_weakref<T>`. It may be moved with memcpy.
typedef struct asSWeakRef {
    void *opaque[2];
    // The instance of the template. Set it, and the rest to NULL, to make a null reference.
    asITypeInfo *instance;
} asSWeakRef;

// A moment in the local time zone. The month and the day count from 1.
typedef struct asSCalendar {
    uint32_t year;
    uint32_t month;
    uint32_t day;
    uint32_t hour;
    uint32_t minute;
    uint32_t second;
    // From 0 for Sunday.
    uint32_t weekDay;
} asSCalendar;

// The time in milliseconds.
typedef uint32_t (*asTIMEFUNC_t)(void);

// Adds the section that `#include "name"` in the section `from` means, or returns a negative number.
typedef int (*asINCLUDEFUNC_t)(const char *name, const char *from, asIBuilder *builder, void *param);

// Receives the text after `#pragma`. A negative result makes it an error.
typedef int (*asPRAGMAFUNC_t)(const char *text, asIBuilder *builder, void *param);

// Written by `angelscript.h`: it calls `code` with three words, and returns its result. If that
// throws, it passes the exception to asHostThrew and returns the complement of `api`.
typedef size_t (*asGUARD_t)(void *first,
                            void *second,
                            void *third,
                            asFUNCTION_t code,
                            const asSApi *api);

// The built-in `string`. All zeros is the empty string, and it may be moved with memcpy. A
// registered function returns one that asString_Construct made, and must not change one that it
// receives by value.
typedef struct asSString {
    uint64_t opaque[3];
} asSString;

// How every context starts. The C++ header passes numbers through it, which saves a call into the
// library for each. A host uses `asContext_SetArgDWord` and its kin instead.
typedef struct asSCallWindow {
    // The address of the asSApi.
    size_t reserved;
    // The fields below count only while this is `asEXECUTION_PREPARED` or `asEXECUTION_FINISHED`.
    uint8_t state;
    uint8_t reservedBytes[7];
    // Prepared: argument `n` may be written to `slots[n + 2]` if its size is byte `n` of `sizes`,
    // counted from the lowest.
    uint64_t *slots;
    uint64_t sizes;
    // Finished: a primitive result is `*result & resultMask`.
    const uint64_t *result;
    uint64_t resultMask;
} asSCallWindow;

/* A host that looks the functions up by itself may give its pointers these names. */
#ifndef ANGELSCRIPT_DLL_MANUAL_IMPORT

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// A new engine, or NULL if `version` is not of the 2.x API. The caller owns it, and ends it with
// asEngine_ShutDownAndRelease.
asIScriptEngine *asCreateScriptEngine(uint32_t version);

// The version of the AngelScript API that this library offers.
const char *asGetLibraryVersion(void);

// What asGetLibraryVersion stands for in a host that selects ANGELSCRIPT_VERSION 23900.
const char *asGetLibraryVersion239(void);

// Words that describe this build, each between spaces. `AS_RS` is always among them.
const char *asGetLibraryOptions(void);

// The context that is running on this thread, or NULL.
asIScriptContext *asGetActiveContext(void);

// Threads need no preparation. Fails only for a manager of another copy of the library.
int asPrepareMultithread(asIThreadManager *external);

// Has nothing to undo.
void asUnprepareMultithread(void);

// The library's one thread manager.
asIThreadManager *asGetThreadManager(void);

// Takes a process-wide lock that is there for the host's use, alone. It is not re-entrant.
void asAcquireExclusiveLock(void);

// Ends asAcquireExclusiveLock.
void asReleaseExclusiveLock(void);

// Takes that lock together with other readers.
void asAcquireSharedLock(void);

// Ends asAcquireSharedLock.
void asReleaseSharedLock(void);

// Adds 1 atomically, and returns the sum.
int asAtomicInc(int *number);

// Subtracts 1 atomically, and returns the difference.
int asAtomicDec(int *number);

// A thread frees its data when it ends. Returns asCONTEXT_ACTIVE while a script runs on this one.
int asThreadCleanup(void);

// Sets where engines made from now on get the memory of objects, strings, containers and stacks.
// Blocks must be aligned as malloc aligns them.
int asSetGlobalMemoryFunctions(asALLOCFUNC_t allocate, asFREEFUNC_t free);

// Returns to malloc and free, for engines made from now on.
int asResetGlobalMemoryFunctions(void);

// Memory from the global memory functions. The caller owns it, and frees it with asFreeMem.
void *asAllocMem(size_t size);

// Frees memory from asAllocMem.
void asFreeMem(void *memory);

// A new flag, false, for a type's asBEHAVE_GET_WEAKREF_FLAG. The caller owns it.
asILockableSharedBool *asCreateLockableSharedBool(void);

// Adds a reference, and returns the new count.
int asLockableSharedBool_AddRef(const asILockableSharedBool *flag);

// Drops a reference, and returns the new count.
int asLockableSharedBool_Release(const asILockableSharedBool *flag);

// The value. An object's flag is true once the object has died.
bool asLockableSharedBool_Get(const asILockableSharedBool *flag);

// Sets the value.
void asLockableSharedBool_Set(asILockableSharedBool *flag, bool to);

// Takes the flag's lock, which keeps its object from dying. It is not re-entrant.
void asLockableSharedBool_Lock(const asILockableSharedBool *flag);

// Ends asLockableSharedBool_Lock.
void asLockableSharedBool_Unlock(const asILockableSharedBool *flag);

// Adds a reference, and returns the new count.
int asEngine_AddRef(const asIScriptEngine *engine);

// Drops a reference, and returns the new count. Each context holds one.
int asEngine_Release(const asIScriptEngine *engine);

// Discards all modules, collects the garbage and drops a reference. With the last one, each type
// that still has objects is reported to the message callback.
int asEngine_ShutDownAndRelease(asIScriptEngine *engine);

// Sets one of asEEngineProp.
int asEngine_SetEngineProperty(asIScriptEngine *engine, int property, size_t setting);

// The value of one of asEEngineProp.
size_t asEngine_GetEngineProperty(const asIScriptEngine *engine, int property);

// Limits the bytes that objects, strings, containers and stacks may take; 0 lifts the limit. Past
// it, scripts get the exception "Out of memory".
int asEngine_SetMemoryLimit(asIScriptEngine *engine, size_t bytes);

// The bytes that count against that limit now.
size_t asEngine_GetMemoryUsed(const asIScriptEngine *engine);

// Sets what receives errors and warnings: with asCALL_CDECL, a `void f(const asSMessageInfo *,
// void *object)`.
int asEngine_SetMessageCallback(asIScriptEngine *engine,
                                asFUNCTION_t function,
                                void *object,
                                uint32_t callConv);

// As asEngine_SetMessageCallback, for a C++ function.
int asEngine_SetMessageCallbackEx(asIScriptEngine *engine,
                                  const asSNativeFunction *function,
                                  void *object,
                                  uint32_t callConv);

// The message callback, or asNO_FUNCTION if there is none.
int asEngine_GetMessageCallback(const asIScriptEngine *engine,
                                asSNativeFunction *outFunction,
                                void **outObject,
                                uint32_t *outCallConv);

// Removes the message callback.
int asEngine_ClearMessageCallback(asIScriptEngine *engine);

// Chooses one of asEMessageStyle. With any but asSTYLE_PLAIN, a message's text is ready to print:
// it has the place, the severity, the notes and a final line break.
int asEngine_SetMessageStyle(asIScriptEngine *engine, int messageStyle);

// Sends a message to the callback. `severity` is one of asEMsgType.
int asEngine_WriteMessage(asIScriptEngine *engine,
                          const char *section,
                          int row,
                          int column,
                          int severity,
                          const char *message);

// The original's JIT interface is not offered: any compiler but NULL gives a message and
// asNOT_SUPPORTED.
int asEngine_SetJITCompiler(asIScriptEngine *engine, void *compiler);

// Always NULL.
void *asEngine_GetJITCompiler(const asIScriptEngine *engine);

// The number of registered global functions.
uint32_t asEngine_GetGlobalFunctionCount(const asIScriptEngine *engine);

// One of them.
asIScriptFunction *asEngine_GetGlobalFunctionByIndex(const asIScriptEngine *engine, uint32_t index);

// The registered global function with this declaration.
asIScriptFunction *asEngine_GetGlobalFunctionByDecl(const asIScriptEngine *engine,
                                                    const char *declaration);

// The number of registered global properties.
uint32_t asEngine_GetGlobalPropertyCount(const asIScriptEngine *engine);

// Describes one of them. The engine owns the texts.
int asEngine_GetGlobalPropertyByIndex(const asIScriptEngine *engine,
                                      uint32_t index,
                                      const char **outName,
                                      const char **outNamespace,
                                      int *outTypeId,
                                      bool *outIsConst,
                                      const char **outGroup,
                                      void **outAddress,
                                      uint32_t *outAccessMask);

// The index of the registered global property of this name, which may have a namespace.
int asEngine_GetGlobalPropertyIndexByName(const asIScriptEngine *engine, const char *name);

// The index of the registered global property with this declaration.
int asEngine_GetGlobalPropertyIndexByDecl(const asIScriptEngine *engine, const char *declaration);

// The number of registered object types and interfaces.
uint32_t asEngine_GetObjectTypeCount(const asIScriptEngine *engine);

// One of them.
asITypeInfo *asEngine_GetObjectTypeByIndex(const asIScriptEngine *engine, uint32_t index);

// The number of registered enums.
uint32_t asEngine_GetEnumCount(const asIScriptEngine *engine);

// One of them.
asITypeInfo *asEngine_GetEnumByIndex(const asIScriptEngine *engine, uint32_t index);

// The number of registered funcdefs.
uint32_t asEngine_GetFuncdefCount(const asIScriptEngine *engine);

// One of them.
asITypeInfo *asEngine_GetFuncdefByIndex(const asIScriptEngine *engine, uint32_t index);

// The number of registered typedefs.
uint32_t asEngine_GetTypedefCount(const asIScriptEngine *engine);

// One of them.
asITypeInfo *asEngine_GetTypedefByIndex(const asIScriptEngine *engine, uint32_t index);

// The module of this name; `flag` is one of asEGMFlags. The engine owns it until it is discarded.
asIScriptModule *asEngine_GetModule(const asIScriptEngine *engine, const char *name, int flag);

// Discards the module of this name, as asModule_Discard does.
int asEngine_DiscardModule(asIScriptEngine *engine, const char *name);

// The number of modules.
uint32_t asEngine_GetModuleCount(const asIScriptEngine *engine);

// One of them.
asIScriptModule *asEngine_GetModuleByIndex(const asIScriptEngine *engine, uint32_t index);

// The greatest function id in use.
int asEngine_GetLastFunctionId(const asIScriptEngine *engine);

// The function with this id, or NULL: not every number is in use. The id of a freed function may
// be given to a new one.
asIScriptFunction *asEngine_GetFunctionById(const asIScriptEngine *engine, int id);

// The type id of a primitive or a registered type, as in `array<int>@`.
int asEngine_GetTypeIdByDecl(const asIScriptEngine *engine, const char *declaration);

// How scripts in the default namespace write the type. The text is temporary.
const char *asEngine_GetTypeDeclaration(const asIScriptEngine *engine,
                                        int typeId,
                                        bool includeNamespace);

// The bytes of a primitive or an enum; 0 for other types.
int asEngine_GetSizeOfPrimitiveType(const asIScriptEngine *engine, int typeId);

// The type with this id; NULL for a primitive.
asITypeInfo *asEngine_GetTypeInfoById(const asIScriptEngine *engine, int typeId);

// The registered type of this name, which may have a namespace.
asITypeInfo *asEngine_GetTypeInfoByName(const asIScriptEngine *engine, const char *name);

// The registered type with this declaration, as in `array<int>`.
asITypeInfo *asEngine_GetTypeInfoByDecl(const asIScriptEngine *engine, const char *declaration);

// A new context. The caller owns it.
asIScriptContext *asEngine_CreateContext(asIScriptEngine *engine);

// A context from the host's pool, or else a new one. Give it back with asEngine_ReturnContext.
asIScriptContext *asEngine_RequestContext(asIScriptEngine *engine);

// Takes back a context from asEngine_RequestContext.
void asEngine_ReturnContext(asIScriptEngine *engine, asIScriptContext *context);

// Sets the host's pool of contexts, which the engine also uses for initialisers and destructors.
// Two NULLs remove it.
int asEngine_SetContextCallbacks(asIScriptEngine *engine,
                                 asREQUESTCONTEXTFUNC_t request,
                                 asRETURNCONTEXTFUNC_t giveBack,
                                 void *param);

// The asETokenClass of the token that `text` starts with. A `length` of 0 means up to the NUL.
int asEngine_ParseToken(const asIScriptEngine *engine,
                        const char *text,
                        size_t length,
                        uint32_t *outTokenLength);

// Stores a pointer of the host's under `key`, and returns the old one.
void *asEngine_SetUserData(asIScriptEngine *engine, void *data, size_t key);

// The pointer under `key`.
void *asEngine_GetUserData(const asIScriptEngine *engine, size_t key);

// Sets what is called when the engine is freed with user data under `key`.
void asEngine_SetEngineUserDataCleanupCallback(asIScriptEngine *engine,
                                               asCLEANENGINEFUNC_t callback,
                                               size_t key);

// Sets what is called when a module is discarded with user data under `key`.
void asEngine_SetModuleUserDataCleanupCallback(asIScriptEngine *engine,
                                               asCLEANMODULEFUNC_t callback,
                                               size_t key);

// Sets what is called when a context is freed with user data under `key`.
void asEngine_SetContextUserDataCleanupCallback(asIScriptEngine *engine,
                                                asCLEANCONTEXTFUNC_t callback,
                                                size_t key);

// Sets what is called when a function or a delegate is freed with user data under `key`.
void asEngine_SetFunctionUserDataCleanupCallback(asIScriptEngine *engine,
                                                 asCLEANFUNCTIONFUNC_t callback,
                                                 size_t key);

// Sets what is called when a type is freed with user data under `key`.
void asEngine_SetTypeInfoUserDataCleanupCallback(asIScriptEngine *engine,
                                                 asCLEANTYPEINFOFUNC_t callback,
                                                 size_t key);

// Sets what is called when a script object is freed with user data under `key`.
void asEngine_SetScriptObjectUserDataCleanupCallback(asIScriptEngine *engine,
                                                     asCLEANSCRIPTOBJECTFUNC_t callback,
                                                     size_t key);

// Sets what asNativeCallThrew calls to describe a C++ exception: with asCALL_CDECL, a `void
// f(asIScriptContext *, void *object)`.
int asEngine_SetTranslateAppExceptionCallback(asIScriptEngine *engine,
                                              const asSNativeFunction *function,
                                              void *object,
                                              uint32_t callConv);

// Registers a global function, and returns its id. `auxiliary` is the first argument of an
// asCALL_THISCALL_ASGLOBAL function, and what asGeneric_GetAuxiliary returns. A NULL `function`
// serves for compiling only.
int asEngine_RegisterGlobalFunction(asIScriptEngine *engine,
                                    const char *declaration,
                                    asFUNCTION_t function,
                                    uint32_t callConv,
                                    void *auxiliary);

// As asEngine_RegisterGlobalFunction, for a C++ function.
int asEngine_RegisterGlobalFunctionEx(asIScriptEngine *engine,
                                      const char *declaration,
                                      const asSNativeFunction *function,
                                      uint32_t callConv,
                                      void *auxiliary);

// Registers a variable at `address`, which must outlive the engine, and returns its index.
int asEngine_RegisterGlobalProperty(asIScriptEngine *engine,
                                    const char *declaration,
                                    void *address);

// Registers a type, a template (`name<class T>`) or a specialisation (`name<int>`), and returns
// its type id. `flags` are asOBJ_ values.
int asEngine_RegisterObjectType(asIScriptEngine *engine,
                                const char *typeName,
                                int size,
                                uint64_t flags);

// Registers a member at `offset`, and returns its index. With a composite offset the member is in
// the struct that lies there, or that is pointed at from there.
int asEngine_RegisterObjectProperty(asIScriptEngine *engine,
                                    const char *typeName,
                                    const char *declaration,
                                    int offset,
                                    int compositeOffset,
                                    bool isCompositeIndirect);

// Registers a method, and returns its id. To a C function, asCALL_THISCALL passes the object
// first, and asCALL_THISCALL_OBJFIRST and _OBJLAST pass `auxiliary` before all else.
int asEngine_RegisterObjectMethod(asIScriptEngine *engine,
                                  const char *typeName,
                                  const char *declaration,
                                  asFUNCTION_t function,
                                  uint32_t callConv,
                                  void *auxiliary);

// As asEngine_RegisterObjectMethod, for a C++ function or a method of a composite member.
int asEngine_RegisterObjectMethodEx(asIScriptEngine *engine,
                                    const char *typeName,
                                    const char *declaration,
                                    const asSNativeFunction *function,
                                    uint32_t callConv,
                                    void *auxiliary,
                                    int compositeOffset,
                                    bool isCompositeIndirect);

// Registers one of asEBehaviours, and returns its function's id.
int asEngine_RegisterObjectBehaviour(asIScriptEngine *engine,
                                     const char *typeName,
                                     int behaviour,
                                     const char *declaration,
                                     asFUNCTION_t function,
                                     uint32_t callConv,
                                     void *auxiliary);

// As asEngine_RegisterObjectBehaviour, for a C++ function or a method of a composite member.
int asEngine_RegisterObjectBehaviourEx(asIScriptEngine *engine,
                                       const char *typeName,
                                       int behaviour,
                                       const char *declaration,
                                       const asSNativeFunction *function,
                                       uint32_t callConv,
                                       void *auxiliary,
                                       int compositeOffset,
                                       bool isCompositeIndirect);

// Registers an interface for script classes to implement, and returns its type id.
int asEngine_RegisterInterface(asIScriptEngine *engine, const char *typeName);

// Adds a method to a registered interface, and returns its id.
int asEngine_RegisterInterfaceMethod(asIScriptEngine *engine,
                                     const char *typeName,
                                     const char *declaration);

// Makes `typeName` the type of string literals. The struct is copied; its object must outlive the
// engine.
int asEngine_RegisterStringFactory(asIScriptEngine *engine,
                                   const char *typeName,
                                   const asSStringFactory *factory);

// The type id of string literals. `outObject` gets the factory's object, or NULL for the library's
// own factory.
int asEngine_GetStringFactory(const asIScriptEngine *engine,
                              uint32_t *outModifiers,
                              void **outObject);

// Makes `T[]` stand for this template, as in `array<T>`.
int asEngine_RegisterDefaultArrayType(asIScriptEngine *engine, const char *typeName);

// The type id of that template.
int asEngine_GetDefaultArrayTypeId(const asIScriptEngine *engine);

// Registers an enum, and returns its type id. `underlyingType` names an integer type; NULL means
// `int`.
int asEngine_RegisterEnum(asIScriptEngine *engine,
                          const char *typeName,
                          const char *underlyingType);

// Adds a value to a registered enum.
int asEngine_RegisterEnumValue(asIScriptEngine *engine,
                               const char *typeName,
                               const char *valueName,
                               int64_t number);

// Registers a function type, as in `void Handler(int)` or `void Button::Handler(int)`, and returns
// its type id.
int asEngine_RegisterFuncdef(asIScriptEngine *engine, const char *declaration);

// Gives a primitive type another name, and returns that type's id.
int asEngine_RegisterTypedef(asIScriptEngine *engine,
                             const char *typeName,
                             const char *primitive);

// Starts a group of registrations that can be removed together. Groups do not nest.
int asEngine_BeginConfigGroup(asIScriptEngine *engine, const char *group);

// Ends the current group.
int asEngine_EndConfigGroup(asIScriptEngine *engine);

// Removes a group's registrations, unless a script, an object or another registration uses them.
int asEngine_RemoveConfigGroup(asIScriptEngine *engine, const char *group);

// Sets the access mask of what is registered from now on, and returns the old one. A module sees
// what shares a bit with its own mask, and all enums, typedefs, funcdefs and interfaces.
uint32_t asEngine_SetDefaultAccessMask(asIScriptEngine *engine, uint32_t mask);

// Sets the namespace, as in `a::b`, in which the engine registers and looks up.
int asEngine_SetDefaultNamespace(asIScriptEngine *engine, const char *nameSpace);

// That namespace. The engine owns the text.
const char *asEngine_GetDefaultNamespace(const asIScriptEngine *engine);

// Lets scripts be built again after a registration failed, for a host that has dealt with it.
int asEngine_ClearConfigurationErrors(asIScriptEngine *engine);

// A new object from the type's default constructor or factory. The caller owns it, and ends it
// with asEngine_ReleaseScriptObject.
void *asEngine_CreateScriptObject(asIScriptEngine *engine, const asITypeInfo *info);

// A copy of an object. The caller owns it.
void *asEngine_CreateScriptObjectCopy(asIScriptEngine *engine,
                                      void *object,
                                      const asITypeInfo *info);

// An object of a script class on which no script code has run, for a deserialiser to fill in. The
// caller owns it.
void *asEngine_CreateUninitializedScriptObject(asIScriptEngine *engine,
                                               const asITypeInfo *info);

// A function handle that calls the method on `object`, and holds a reference to it. The caller
// owns it.
asIScriptFunction *asEngine_CreateDelegate(asIScriptEngine *engine,
                                           const asIScriptFunction *method,
                                           void *object);

// Copies one object's value into another of the same type.
int asEngine_AssignScriptObject(asIScriptEngine *engine,
                                void *target,
                                void *source,
                                const asITypeInfo *info);

// Drops a reference to an object, or destroys and frees a value that the engine created.
void asEngine_ReleaseScriptObject(asIScriptEngine *engine,
                                  void *object,
                                  const asITypeInfo *info);

// Adds a reference to an object of a counted type.
void asEngine_AddRefScriptObject(const asIScriptEngine *engine,
                                 void *object,
                                 const asITypeInfo *info);

// Casts as scripts do. `outObject` gets NULL if the object is no `to`; else the caller owns it.
int asEngine_RefCastObject(asIScriptEngine *engine,
                           void *object,
                           const asITypeInfo *from,
                           const asITypeInfo *to,
                           void **outObject,
                           bool implicitOnly);

// The flag that is set when the object dies, or NULL if its type has none.
asILockableSharedBool *asEngine_GetWeakRefFlagOfScriptObject(const asIScriptEngine *engine,
                                                             void *object,
                                                             const asITypeInfo *info);

// Frees garbage cycles: all of them with asGC_FULL_CYCLE, else in `iterations` bounded steps.
// Returns 0 when a round is complete, and else 1.
int asEngine_GarbageCollect(asIScriptEngine *engine, uint32_t flags, uint32_t iterations);

// Collects for about so long, as a game may in each frame. The automatic steps have that much less
// to do. Returns 0 when a round is complete, which ends the call early, and else 1.
int asEngine_GarbageCollectFor(asIScriptEngine *engine, uint32_t microseconds);

// Has one release destroy only about so many objects, and leave the rest of a large structure to the
// collector's steps. With 0, the default, everything dies at once.
int asEngine_SetDestructionLimit(asIScriptEngine *engine,
                                 uint32_t objects);

// All the work that the collector has done, in units that each take about 10 ns. With one thread it
// is the same on every run.
uint64_t asEngine_GetGCWork(const asIScriptEngine *engine);

// The objects that could be in a cycle, those that the collector has destroyed, and those that it
// found in cycles. It has no generations, so the last two are 0.
void asEngine_GetGCStatistics(const asIScriptEngine *engine,
                              uint32_t *outCurrentSize,
                              uint32_t *outDestroyed,
                              uint32_t *outDetected,
                              uint32_t *outNewObjects,
                              uint32_t *outNewDestroyed);

// Hands the collector a new object of an asOBJ_GC type, to which it adds a reference. Returns its
// sequence number.
int asEngine_NotifyGarbageCollectorOfNewObject(asIScriptEngine *engine,
                                               void *object,
                                               const asITypeInfo *info);

// One of the objects that could be in a cycle.
int asEngine_GetObjectInGC(const asIScriptEngine *engine,
                           uint32_t index,
                           uint32_t *outSequence,
                           void **outObject,
                           asITypeInfo **outType);

// Reports one owned reference, from inside asBEHAVE_ENUMREFS.
void asEngine_GCEnumCallback(asIScriptEngine *engine, void *reference);

// Reports the references of an owned value type, from inside asBEHAVE_ENUMREFS.
void asEngine_ForwardGCEnumReferences(asIScriptEngine *engine,
                                      void *object,
                                      const asITypeInfo *info);

// Has an owned value type release its references, from inside asBEHAVE_RELEASEREFS.
void asEngine_ForwardGCReleaseReferences(asIScriptEngine *engine,
                                         void *object,
                                         const asITypeInfo *info);

// Sets what is told of each object in a garbage cycle, before the cycle is broken.
void asEngine_SetCircularRefDetectedCallback(asIScriptEngine *engine,
                                             asCIRCULARREFFUNC_t callback,
                                             void *param);

// The module's engine.
asIScriptEngine *asModule_GetEngine(const asIScriptModule *module);

// Renames the module.
void asModule_SetName(asIScriptModule *module, const char *name);

// The module's name, valid until it is renamed.
const char *asModule_GetName(const asIScriptModule *module);

// Releases the globals and frees the module. Its objects, delegates and suspended contexts stay
// usable.
void asModule_Discard(asIScriptModule *module);

// Adds a copy of some script to the next build. A `length` of 0 means up to the NUL; `lineOffset`
// is added to every row.
int asModule_AddScriptSection(asIScriptModule *module,
                              const char *name,
                              const char *code,
                              size_t length,
                              int lineOffset);

// Replaces the module's contents with what the added sections declare, and initialises the
// globals. Errors go to the message callback.
int asModule_Build(asIScriptModule *module);

// Compiles one function against the module; asCOMP_ADD_TO_MODULE keeps it there. The caller owns
// what `outFunction` gets.
int asModule_CompileFunction(asIScriptModule *module,
                             const char *section,
                             const char *code,
                             int lineOffset,
                             uint32_t flags,
                             asIScriptFunction **outFunction);

// Adds one global variable to the module, and initialises it.
int asModule_CompileGlobalVar(asIScriptModule *module,
                              const char *section,
                              const char *code,
                              int lineOffset);

// Sets which registrations the module's scripts see, and returns the old mask.
uint32_t asModule_SetAccessMask(asIScriptModule *module, uint32_t mask);

// Sets the namespace in which the module looks up, and compiles single functions and globals.
int asModule_SetDefaultNamespace(asIScriptModule *module, const char *nameSpace);

// That namespace. The engine owns the text.
const char *asModule_GetDefaultNamespace(const asIScriptModule *module);

// The number of global functions.
uint32_t asModule_GetFunctionCount(const asIScriptModule *module);

// One of them.
asIScriptFunction *asModule_GetFunctionByIndex(const asIScriptModule *module, uint32_t index);

// The global function with this declaration, as in `int add(int, int)`.
asIScriptFunction *asModule_GetFunctionByDecl(const asIScriptModule *module,
                                              const char *declaration);

// The global function of this name, which may have a namespace; NULL if there are several.
asIScriptFunction *asModule_GetFunctionByName(const asIScriptModule *module, const char *name);

// Takes a function out of the module's scope. Code that calls it keeps it.
int asModule_RemoveFunction(asIScriptModule *module, const asIScriptFunction *function);

// Releases the globals and initialises them again, in `context` unless that is NULL. If an
// initialiser fails, that context still shows why.
int asModule_ResetGlobalVars(asIScriptModule *module, const asIScriptContext *context);

// The number of global variables.
uint32_t asModule_GetGlobalVarCount(const asIScriptModule *module);

// The index of the global of this name, which may have a namespace.
int asModule_GetGlobalVarIndexByName(const asIScriptModule *module, const char *name);

// The index of the global with this declaration, as in `int score`.
int asModule_GetGlobalVarIndexByDecl(const asIScriptModule *module, const char *declaration);

// A global's declaration. The text is temporary.
const char *asModule_GetGlobalVarDeclaration(const asIScriptModule *module,
                                             uint32_t index,
                                             bool includeNamespace);

// Describes a global. The module owns the texts.
int asModule_GetGlobalVar(const asIScriptModule *module,
                          uint32_t index,
                          const char **outName,
                          const char **outNamespace,
                          int *outTypeId,
                          bool *outIsConst);

// The address of a global's primitive, handle or object; NULL for an object that is not
// constructed.
void *asModule_GetAddressOfGlobalVar(const asIScriptModule *module, uint32_t index);

// Takes a global out of the module's scope, and releases its value.
int asModule_RemoveGlobalVar(asIScriptModule *module, uint32_t index);

// The number of classes and interfaces.
uint32_t asModule_GetObjectTypeCount(const asIScriptModule *module);

// One of them.
asITypeInfo *asModule_GetObjectTypeByIndex(const asIScriptModule *module, uint32_t index);

// The type id of any type that the module's scripts can name.
int asModule_GetTypeIdByDecl(const asIScriptModule *module, const char *declaration);

// The module's own type of this name, which may have a namespace.
asITypeInfo *asModule_GetTypeInfoByName(const asIScriptModule *module, const char *name);

// Any type that the module's scripts can name, as in `array<Enemy@>`.
asITypeInfo *asModule_GetTypeInfoByDecl(const asIScriptModule *module, const char *declaration);

// The number of enums.
uint32_t asModule_GetEnumCount(const asIScriptModule *module);

// One of them.
asITypeInfo *asModule_GetEnumByIndex(const asIScriptModule *module, uint32_t index);

// The number of typedefs.
uint32_t asModule_GetTypedefCount(const asIScriptModule *module);

// One of them.
asITypeInfo *asModule_GetTypedefByIndex(const asIScriptModule *module, uint32_t index);

// The number of `import` declarations.
uint32_t asModule_GetImportedFunctionCount(const asIScriptModule *module);

// The index of the import with this declaration.
int asModule_GetImportedFunctionIndexByDecl(const asIScriptModule *module,
                                            const char *declaration);

// An import's declaration. The text is temporary.
const char *asModule_GetImportedFunctionDeclaration(const asIScriptModule *module, uint32_t index);

// The module that an import names. The importing module owns the text.
const char *asModule_GetImportedFunctionSourceModule(const asIScriptModule *module, uint32_t index);

// Binds an import to a script or registered function of the same signature, and holds a reference
// to it.
int asModule_BindImportedFunction(asIScriptModule *module,
                                  uint32_t index,
                                  const asIScriptFunction *function);

// Unbinds an import. Calling it then raises "Unbound function called".
int asModule_UnbindImportedFunction(asIScriptModule *module, uint32_t index);

// Binds each import to the function of the same declaration in the module that it names.
int asModule_BindAllImportedFunctions(asIScriptModule *module);

// Unbinds all imports.
int asModule_UnbindAllImportedFunctions(asIScriptModule *module);

// Writes the module in this library's own format, which any platform can load.
int asModule_SaveByteCode(const asIScriptModule *module,
                          asWRITEFUNC_t write,
                          void *stream,
                          bool stripDebugInfo);

// Replaces the module's contents with a saved module's, reading exactly its bytes. After a
// failure, whose cause goes to the message callback, the module is empty.
int asModule_LoadByteCode(asIScriptModule *module,
                          asREADFUNC_t read,
                          void *stream,
                          bool *outWasStripped);

// Stores a pointer of the host's under `key`, and returns the old one.
void *asModule_SetUserData(asIScriptModule *module, void *data, size_t key);

// The pointer under `key`.
void *asModule_GetUserData(const asIScriptModule *module, size_t key);

// Sets the budget of every context that has none of its own, and of the calls that the engine
// makes itself: initialisers, destructors and callbacks. NULL removes it. `catch` cannot defeat a
// budget.
int asEngine_SetBudget(asIScriptEngine *engine, const asSBudget *budget);

// Has the running script's thread call `callback` after every 100,000 steps or so, with the
// asIScriptContext and `param`. It may abort or suspend the context, and must run no script.
// Unlike a line callback it costs no speed. NULL removes it.
int asEngine_SetHeartbeatCallback(asIScriptEngine *engine,
                                  void (*callback)(void *context, void *param),
                                  void *param);

// Sets the budget of each asContext_Execute from the next on. NULL follows the engine's.
int asContext_SetBudget(asIScriptContext *context, const asSBudget *budget);

// Whether it was the budget that suspended or aborted the last asContext_Execute.
bool asContext_IsOutOfBudget(const asIScriptContext *context);

// Adds a reference, and returns the new count.
int asContext_AddRef(const asIScriptContext *context);

// Drops a reference, and returns the new count. The last one releases all that a suspended script
// holds.
int asContext_Release(const asIScriptContext *context);

// The context's engine.
asIScriptEngine *asContext_GetEngine(const asIScriptContext *context);

// Gets ready to call a function, a method or a delegate, and holds a reference to it. The
// arguments start as zeros.
int asContext_Prepare(asIScriptContext *context, const asIScriptFunction *function);

// Releases the function, the arguments and the result.
int asContext_Unprepare(asIScriptContext *context);

// Runs the prepared call, or goes on with a suspended one. Returns one of asEContextState.
int asContext_Execute(asIScriptContext *context);

// Ends the execution soon. Another thread may call it.
int asContext_Abort(asIScriptContext *context);

// Has asContext_Execute return soon, with the script ready to go on. Another thread may call it.
int asContext_Suspend(asIScriptContext *context);

// One of asEContextState.
int asContext_GetState(const asIScriptContext *context);

// From a registered function: sets the running call aside, so that the context can make another.
int asContext_PushState(asIScriptContext *context);

// Returns to the call that was set aside.
int asContext_PopState(asIScriptContext *context);

// Whether a call is set aside. `outCount` gets how many are.
bool asContext_IsNested(const asIScriptContext *context, uint32_t *outCount);

// Sets the object of a method. The context holds a reference to a script object; any other must
// outlive the call.
int asContext_SetObject(asIScriptContext *context, void *object);

// Sets an 8-bit argument, also a `bool`.
int asContext_SetArgByte(asIScriptContext *context, uint32_t index, uint8_t argument);

// Sets a 16-bit argument.
int asContext_SetArgWord(asIScriptContext *context, uint32_t index, uint16_t argument);

// Sets a 32-bit argument.
int asContext_SetArgDWord(asIScriptContext *context, uint32_t index, uint32_t argument);

// Sets a 64-bit argument.
int asContext_SetArgQWord(asIScriptContext *context, uint32_t index, uint64_t argument);

// Sets a `float` argument.
int asContext_SetArgFloat(asIScriptContext *context, uint32_t index, float argument);

// Sets a `double` argument.
int asContext_SetArgDouble(asIScriptContext *context, uint32_t index, double argument);

// Sets a reference, which must outlive the call, or a handle, whose reference the context takes
// over.
int asContext_SetArgAddress(asIScriptContext *context, uint32_t index, void *address);

// Sets an object argument: a reference must outlive the call, a handle gets a reference of its
// own, and a value is copied.
int asContext_SetArgObject(asIScriptContext *context, uint32_t index, void *object);

// Sets a `?` argument, which must outlive the call.
int asContext_SetArgVarType(asIScriptContext *context,
                            uint32_t index,
                            void *address,
                            int typeId);

// Where to write an argument. The context takes over a handle or an object whose address is put
// there.
void *asContext_GetAddressOfArg(const asIScriptContext *context, uint32_t index);

// An 8-bit result, also a `bool`.
uint8_t asContext_GetReturnByte(const asIScriptContext *context);

// A 16-bit result.
uint16_t asContext_GetReturnWord(const asIScriptContext *context);

// A 32-bit result.
uint32_t asContext_GetReturnDWord(const asIScriptContext *context);

// A 64-bit result.
uint64_t asContext_GetReturnQWord(const asIScriptContext *context);

// A `float` result.
float asContext_GetReturnFloat(const asIScriptContext *context);

// A `double` result.
double asContext_GetReturnDouble(const asIScriptContext *context);

// A returned reference or handle. The context owns a result until it is prepared again.
void *asContext_GetReturnAddress(const asIScriptContext *context);

// A returned object, however it was returned. Add a reference or make a copy to keep it.
void *asContext_GetReturnObject(const asIScriptContext *context);

// Where the result lies: the primitive, the handle or the reference, or the object that was
// returned by value.
void *asContext_GetAddressOfReturnValue(const asIScriptContext *context);

// From a registered function: raises a script exception when it returns. The text is copied.
int asContext_SetException(asIScriptContext *context, const char *text, bool allowCatch);

// The row of the last exception. The function that raised it owns the text.
int asContext_GetExceptionLineNumber(const asIScriptContext *context,
                                     int *outColumn,
                                     const char **outSection);

// The function in which the last exception was raised.
asIScriptFunction *asContext_GetExceptionFunction(const asIScriptContext *context);

// The last exception's text, valid until the next exception or call.
const char *asContext_GetExceptionString(const asIScriptContext *context);

// The uncaught exception with its place and the script's call stack, in one of asEMessageStyle;
// NULL if there is none. The text is temporary.
const char *asContext_RenderException(const asIScriptContext *context, int messageStyle);

// From the exception callback: whether a `catch` will take this exception.
bool asContext_WillExceptionBeCaught(const asIScriptContext *context);

// Sets what is called at each exception, before the stack unwinds: with asCALL_CDECL, a `void
// f(asIScriptContext *, void *object)`.
int asContext_SetExceptionCallback(asIScriptContext *context,
                                   asFUNCTION_t function,
                                   void *object,
                                   uint32_t callConv);

// As asContext_SetExceptionCallback, for a C++ function.
int asContext_SetExceptionCallbackEx(asIScriptContext *context,
                                     const asSNativeFunction *function,
                                     void *object,
                                     uint32_t callConv);

// Removes the exception callback.
void asContext_ClearExceptionCallback(asIScriptContext *context);

// Sets what is called before each statement: with asCALL_CDECL, a `void f(asIScriptContext *, void
// *object)`.
int asContext_SetLineCallback(asIScriptContext *context,
                              asFUNCTION_t function,
                              void *object,
                              uint32_t callConv);

// As asContext_SetLineCallback, for a C++ function.
int asContext_SetLineCallbackEx(asIScriptContext *context,
                                const asSNativeFunction *function,
                                void *object,
                                uint32_t callConv);

// Removes the line callback.
void asContext_ClearLineCallback(asIScriptContext *context);

// Stores a pointer of the host's under `key`, and returns the old one.
void *asContext_SetUserData(asIScriptContext *context, void *data, size_t key);

// The pointer under `key`.
void *asContext_GetUserData(const asIScriptContext *context, size_t key);

// The number of levels of the call stack. Level 0 is the innermost call.
uint32_t asContext_GetCallstackSize(const asIScriptContext *context);

// The function at a level. At a call that is set aside, it is the registered function that did so,
// or NULL.
asIScriptFunction *asContext_GetFunction(const asIScriptContext *context, uint32_t level);

// The row that a level is at. Its function owns the text.
int asContext_GetLineNumber(const asIScriptContext *context,
                            uint32_t level,
                            int *outColumn,
                            const char **outSection);

// The number of a level's parameters, variables and temporary objects.
int asContext_GetVarCount(const asIScriptContext *context, uint32_t level);

// Describes one of them; a temporary has an empty name. `outModifiers` gets asETypeModifiers. The
// function owns the text.
int asContext_GetVar(const asIScriptContext *context,
                     uint32_t index,
                     uint32_t level,
                     const char **outName,
                     int *outTypeId,
                     uint32_t *outModifiers,
                     bool *outIsOnHeap,
                     int *outStackOffset);

// The declaration of one of them. The text is temporary.
const char *asContext_GetVarDeclaration(const asIScriptContext *context,
                                        uint32_t index,
                                        uint32_t level,
                                        bool includeNamespace);

// The address of a variable's primitive, handle or object; NULL while it has none. With
// `dontDereference`, where the frame keeps an object's address.
void *asContext_GetAddressOfVar(const asIScriptContext *context,
                                uint32_t index,
                                uint32_t level,
                                bool dontDereference,
                                bool alsoUninitialized);

// Whether the level's current statement can name the variable.
bool asContext_IsVarInScope(const asIScriptContext *context, uint32_t index, uint32_t level);

// The type id of `this` at a level; 0 outside a method.
int asContext_GetThisTypeId(const asIScriptContext *context, uint32_t level);

// `this` at a level; NULL outside a method.
void *asContext_GetThisPointer(const asIScriptContext *context, uint32_t level);

// The registered function that the context is calling, or NULL.
asIScriptFunction *asContext_GetSystemFunction(const asIScriptContext *context);

// Starts to restore a context that was saved with the same scripts, library version and optimiser
// setting.
int asContext_StartDeserialization(asIScriptContext *context);

// Ends that, and leaves the context suspended.
int asContext_FinishDeserialization(asIScriptContext *context);

// Restores the next call, outermost first. asContext_SetCallStateRegisters follows.
int asContext_PushFunction(asIScriptContext *context,
                           const asIScriptFunction *function,
                           void *object);

// What to save of the host's call at level 0, or of one that is set aside. This library needs the
// two functions only; the rest is 0.
int asContext_GetStateRegisters(const asIScriptContext *context,
                                uint32_t level,
                                asIScriptFunction **outSystemFunction,
                                asIScriptFunction **outInitialFunction,
                                uint32_t *outStackPointer,
                                uint32_t *outArgumentsSize,
                                uint64_t *outValue,
                                void **outObject,
                                asITypeInfo **outObjectType);

// What to save of a script call; asNO_FUNCTION at a call that is set aside. This library needs the
// function and `outProgramPointer` only; the rest is 0.
int asContext_GetCallStateRegisters(const asIScriptContext *context,
                                    uint32_t level,
                                    uint32_t *outFramePointer,
                                    asIScriptFunction **outFunction,
                                    uint32_t *outProgramPointer,
                                    uint32_t *outStackPointer,
                                    uint32_t *outStackIndex);

// Restores what asContext_GetStateRegisters gave.
int asContext_SetStateRegisters(asIScriptContext *context,
                                uint32_t level,
                                const asIScriptFunction *systemFunction,
                                const asIScriptFunction *_initialFunction,
                                uint32_t _stackPointer,
                                uint32_t _argumentsSize,
                                uint64_t _value,
                                void *_object,
                                const asITypeInfo *_objectType);

// Restores what asContext_GetCallStateRegisters gave, for the function that was pushed last:
// `level` is 0.
int asContext_SetCallStateRegisters(asIScriptContext *context,
                                    uint32_t level,
                                    uint32_t _framePointer,
                                    const asIScriptFunction *_function,
                                    uint32_t programPointer,
                                    uint32_t _stackPointer,
                                    uint32_t _stackIndex);

// The number of values at a level that are no variables, and must be saved too.
int asContext_GetArgsOnStackCount(const asIScriptContext *context, uint32_t level);

// One of them. `outFlags` gets asETypeModifiers.
int asContext_GetArgOnStack(const asIScriptContext *context,
                            uint32_t level,
                            uint32_t index,
                            int *outTypeId,
                            uint32_t *outFlags,
                            void **outAddress);

// The calling engine.
asIScriptEngine *asGeneric_GetEngine(asIScriptGeneric *call);

// The function that is being called; for a template, the instance.
asIScriptFunction *asGeneric_GetFunction(asIScriptGeneric *call);

// The auxiliary pointer that the function was registered with.
void *asGeneric_GetAuxiliary(asIScriptGeneric *call);

// A method's object, or the memory that a constructor is to fill.
void *asGeneric_GetObject(asIScriptGeneric *call);

// That object's type id; 0 if there is none.
int asGeneric_GetObjectTypeId(asIScriptGeneric *call);

// The number of arguments, with each variadic one.
int asGeneric_GetArgCount(asIScriptGeneric *call);

// An argument's type id, which for `?` is that of the actual value; 0 if there is no such
// argument. `outFlags` gets asETypeModifiers.
int asGeneric_GetArgTypeId(asIScriptGeneric *call, uint32_t index, uint32_t *outFlags);

// An 8-bit argument, also a `bool`.
uint8_t asGeneric_GetArgByte(asIScriptGeneric *call, uint32_t index);

// A 16-bit argument.
uint16_t asGeneric_GetArgWord(asIScriptGeneric *call, uint32_t index);

// A 32-bit argument.
uint32_t asGeneric_GetArgDWord(asIScriptGeneric *call, uint32_t index);

// A 64-bit argument.
uint64_t asGeneric_GetArgQWord(asIScriptGeneric *call, uint32_t index);

// A `float` argument.
float asGeneric_GetArgFloat(asIScriptGeneric *call, uint32_t index);

// A `double` argument.
double asGeneric_GetArgDouble(asIScriptGeneric *call, uint32_t index);

// A reference or a handle. The function owns a handle argument, unless it is declared `@+`.
void *asGeneric_GetArgAddress(asIScriptGeneric *call, uint32_t index);

// An object, however it is passed. The function owns a handle argument, unless it is declared
// `@+`.
void *asGeneric_GetArgObject(asIScriptGeneric *call, uint32_t index);

// Where the argument lies: the primitive, the handle or the reference, or the object that is
// passed by value.
void *asGeneric_GetAddressOfArg(asIScriptGeneric *call, uint32_t index);

// The result's type id. `outFlags` gets asETypeModifiers.
int asGeneric_GetReturnTypeId(asIScriptGeneric *call, uint32_t *outFlags);

// Sets an 8-bit result, also a `bool`.
int asGeneric_SetReturnByte(asIScriptGeneric *call, uint8_t result);

// Sets a 16-bit result.
int asGeneric_SetReturnWord(asIScriptGeneric *call, uint16_t result);

// Sets a 32-bit result.
int asGeneric_SetReturnDWord(asIScriptGeneric *call, uint32_t result);

// Sets a 64-bit result.
int asGeneric_SetReturnQWord(asIScriptGeneric *call, uint64_t result);

// Sets a `float` result.
int asGeneric_SetReturnFloat(asIScriptGeneric *call, float result);

// Sets a `double` result.
int asGeneric_SetReturnDouble(asIScriptGeneric *call, double result);

// Sets a reference result, or a handle, whose reference the script takes over.
int asGeneric_SetReturnAddress(asIScriptGeneric *call, void *address);

// Sets an object result: a handle gets a reference of its own, and a value is copied.
int asGeneric_SetReturnObject(asIScriptGeneric *call, void *object);

// Where to write the result, or to construct a value type. A function that raises an exception
// must not construct it.
void *asGeneric_GetAddressOfReturnLocation(asIScriptGeneric *call);

// Adds a reference, and returns the new count.
int asObject_AddRef(const asIScriptObject *object);

// Drops a reference, and returns the new count. The last one destroys the object.
int asObject_Release(const asIScriptObject *object);

// The flag that is set when the object dies.
asILockableSharedBool *asObject_GetWeakRefFlag(const asIScriptObject *object);

// The type id of the object's class.
int asObject_GetTypeId(const asIScriptObject *object);

// The object's class.
asITypeInfo *asObject_GetObjectType(const asIScriptObject *object);

// The number of members, with the inherited ones first.
uint32_t asObject_GetPropertyCount(const asIScriptObject *object);

// A member's type id.
int asObject_GetPropertyTypeId(const asIScriptObject *object, uint32_t index);

// A member's name. The class owns the text.
const char *asObject_GetPropertyName(const asIScriptObject *object, uint32_t index);

// The address of a member's primitive, handle or object; NULL for an object that is not
// constructed.
void *asObject_GetAddressOfProperty(const asIScriptObject *object, uint32_t index);

// The object's engine.
asIScriptEngine *asObject_GetEngine(const asIScriptObject *object);

// Assigns another object of the same class to this one, as `=` in a script does.
int asObject_CopyFrom(asIScriptObject *object, const asIScriptObject *other);

// Stores a pointer of the host's under `key`, and returns the old one.
void *asObject_SetUserData(asIScriptObject *object, void *data, size_t key);

// The pointer under `key`.
void *asObject_GetUserData(const asIScriptObject *object, size_t key);

// The type's engine.
asIScriptEngine *asTypeInfo_GetEngine(const asITypeInfo *info);

// The configuration group that the type was registered in, or NULL. The engine owns the text.
const char *asTypeInfo_GetConfigGroup(const asITypeInfo *info);

// The access mask that the type was registered with.
uint32_t asTypeInfo_GetAccessMask(const asITypeInfo *info);

// The module that declares the type; NULL for a registered type, and once the module is discarded.
asIScriptModule *asTypeInfo_GetModule(const asITypeInfo *info);

// Adds a reference, which keeps the type after its module is discarded. Returns the new count.
int asTypeInfo_AddRef(const asITypeInfo *info);

// Drops a reference, and returns the new count.
int asTypeInfo_Release(const asITypeInfo *info);

// The name, without namespace or template arguments. The type owns the text.
const char *asTypeInfo_GetName(const asITypeInfo *info);

// The namespace; NULL for a funcdef inside a type. The engine owns the text.
const char *asTypeInfo_GetNamespace(const asITypeInfo *info);

// The class that this one inherits from, or NULL.
asITypeInfo *asTypeInfo_GetBaseType(const asITypeInfo *info);

// Whether this type is `other` or inherits from it.
bool asTypeInfo_DerivesFrom(const asITypeInfo *info, const asITypeInfo *other);

// The asOBJ_ flags.
uint64_t asTypeInfo_GetFlags(const asITypeInfo *info);

// The bytes that an object takes.
uint32_t asTypeInfo_GetSize(const asITypeInfo *info);

// The type's id.
int asTypeInfo_GetTypeId(const asITypeInfo *info);

// The type id of a template's argument or parameter.
int asTypeInfo_GetSubTypeId(const asITypeInfo *info, uint32_t index);

// A template's argument or parameter; NULL for a primitive.
asITypeInfo *asTypeInfo_GetSubType(const asITypeInfo *info, uint32_t index);

// The number of a template's arguments or parameters.
uint32_t asTypeInfo_GetSubTypeCount(const asITypeInfo *info);

// The number of interfaces, also the inherited ones.
uint32_t asTypeInfo_GetInterfaceCount(const asITypeInfo *info);

// One of them.
asITypeInfo *asTypeInfo_GetInterface(const asITypeInfo *info, uint32_t index);

// Whether this type is `other` or implements it.
bool asTypeInfo_Implements(const asITypeInfo *info, const asITypeInfo *other);

// The number of factories. A script class has one for each constructor.
uint32_t asTypeInfo_GetFactoryCount(const asITypeInfo *info);

// One of them.
asIScriptFunction *asTypeInfo_GetFactoryByIndex(const asITypeInfo *info, uint32_t index);

// The factory with this declaration, as in `Enemy@ Enemy(int)`.
asIScriptFunction *asTypeInfo_GetFactoryByDecl(const asITypeInfo *info, const char *declaration);

// The number of methods.
uint32_t asTypeInfo_GetMethodCount(const asITypeInfo *info);

// One of them. With `getVirtual`, a call of it reaches the override in the object's class.
asIScriptFunction *asTypeInfo_GetMethodByIndex(const asITypeInfo *info,
                                               uint32_t index,
                                               bool getVirtual);

// The method of this name; NULL if there are several.
asIScriptFunction *asTypeInfo_GetMethodByName(const asITypeInfo *info,
                                              const char *name,
                                              bool getVirtual);

// The method with this declaration, as in `void update(float)`.
asIScriptFunction *asTypeInfo_GetMethodByDecl(const asITypeInfo *info,
                                              const char *declaration,
                                              bool getVirtual);

// The number of members, with the inherited ones first.
uint32_t asTypeInfo_GetPropertyCount(const asITypeInfo *info);

// Describes a member. With `outIsReference`, a pointer to its value lies at the offset. The type
// owns the text.
int asTypeInfo_GetProperty(const asITypeInfo *info,
                           uint32_t index,
                           const char **outName,
                           int *outTypeId,
                           bool *outIsPrivate,
                           bool *outIsProtected,
                           int *outOffset,
                           bool *outIsReference,
                           uint32_t *outAccessMask,
                           int *outCompositeOffset,
                           bool *outIsCompositeIndirect,
                           bool *outIsConst);

// A member's declaration. The text is temporary.
const char *asTypeInfo_GetPropertyDeclaration(const asITypeInfo *info,
                                              uint32_t index,
                                              bool includeNamespace);

// The number of behaviours, with the constructors but without the factories.
uint32_t asTypeInfo_GetBehaviourCount(const asITypeInfo *info);

// One of them. `outBehaviour` gets one of asEBehaviours.
asIScriptFunction *asTypeInfo_GetBehaviourByIndex(const asITypeInfo *info,
                                                  uint32_t index,
                                                  int *outBehaviour);

// The number of funcdefs that are declared inside the type.
uint32_t asTypeInfo_GetChildFuncdefCount(const asITypeInfo *info);

// One of them.
asITypeInfo *asTypeInfo_GetChildFuncdef(const asITypeInfo *info, uint32_t index);

// The type that a funcdef is declared inside, or NULL.
asITypeInfo *asTypeInfo_GetParentType(const asITypeInfo *info);

// The number of an enum's values.
uint32_t asTypeInfo_GetEnumValueCount(const asITypeInfo *info);

// The name of one of them. The type owns the text.
const char *asTypeInfo_GetEnumValueByIndex(const asITypeInfo *info,
                                           uint32_t index,
                                           int64_t *outValue);

// The type id of the primitive that a typedef names.
int asTypeInfo_GetTypedefTypeId(const asITypeInfo *info);

// The type id of the primitive that holds an enum's values, or that a typedef names.
int asTypeInfo_GetUnderlyingTypeId(const asITypeInfo *info);

// A funcdef's signature, as a function that cannot be called.
asIScriptFunction *asTypeInfo_GetFuncdefSignature(const asITypeInfo *info);

// Stores a pointer of the host's under `key`, and returns the old one.
void *asTypeInfo_SetUserData(asITypeInfo *info, void *data, size_t key);

// The pointer under `key`.
void *asTypeInfo_GetUserData(const asITypeInfo *info, size_t key);

// The function's engine.
asIScriptEngine *asFunction_GetEngine(const asIScriptFunction *function);

// Adds a reference, which keeps the code after its module is discarded. Returns the new count.
int asFunction_AddRef(const asIScriptFunction *function);

// Drops a reference, and returns the new count. A delegate's last one releases its object.
int asFunction_Release(const asIScriptFunction *function);

// The function's id; 0 for a delegate.
int asFunction_GetId(const asIScriptFunction *function);

// One of asEFuncType; asFUNC_DUMMY for NULL.
int asFunction_GetFuncType(const asIScriptFunction *function);

// The name of the function's module, or NULL. The module owns the text.
const char *asFunction_GetModuleName(const asIScriptFunction *function);

// The function's module; NULL for a registered function or a delegate, and once the module is
// discarded.
asIScriptModule *asFunction_GetModule(const asIScriptFunction *function);

// The section that declares a script function, or NULL. The function owns the text.
const char *asFunction_GetScriptSectionName(const asIScriptFunction *function);

// The configuration group that the function was registered in, or NULL. The engine owns the text.
const char *asFunction_GetConfigGroup(const asIScriptFunction *function);

// The access mask that the function was registered with.
uint32_t asFunction_GetAccessMask(const asIScriptFunction *function);

// The auxiliary pointer that the function was registered with.
void *asFunction_GetAuxiliary(const asIScriptFunction *function);

// The type that a method, a constructor or a destructor belongs to; else NULL.
asITypeInfo *asFunction_GetObjectType(const asIScriptFunction *function);

// That type's name. The type owns the text.
const char *asFunction_GetObjectName(const asIScriptFunction *function);

// The name, which is empty for a delegate. The function owns the text.
const char *asFunction_GetName(const asIScriptFunction *function);

// The namespace. The engine owns the text.
const char *asFunction_GetNamespace(const asIScriptFunction *function);

// The declaration. The text is temporary.
const char *asFunction_GetDeclaration(const asIScriptFunction *function,
                                      bool includeObjectName,
                                      bool includeNamespace,
                                      bool includeParamNames);

// Whether it is a `const` method.
bool asFunction_IsReadOnly(const asIScriptFunction *function);

// Whether it is `private`.
bool asFunction_IsPrivate(const asIScriptFunction *function);

// Whether it is `protected`.
bool asFunction_IsProtected(const asIScriptFunction *function);

// Whether it is `final`.
bool asFunction_IsFinal(const asIScriptFunction *function);

// Whether it is marked `override`.
bool asFunction_IsOverride(const asIScriptFunction *function);

// Whether shared code may call it.
bool asFunction_IsShared(const asIScriptFunction *function);

// Whether it is `explicit`.
bool asFunction_IsExplicit(const asIScriptFunction *function);

// Whether it is marked `property`.
bool asFunction_IsProperty(const asIScriptFunction *function);

// Whether its last parameter takes any number of arguments.
bool asFunction_IsVariadic(const asIScriptFunction *function);

// The number of parameters.
uint32_t asFunction_GetParamCount(const asIScriptFunction *function);

// Describes a parameter. `outFlags` gets asETypeModifiers. The function owns the texts, which are
// NULL where there are none.
int asFunction_GetParam(const asIScriptFunction *function,
                        uint32_t index,
                        int *outTypeId,
                        uint32_t *outFlags,
                        const char **outName,
                        const char **outDefault);

// The result's type id. `outFlags` gets asETypeModifiers.
int asFunction_GetReturnTypeId(const asIScriptFunction *function, uint32_t *outFlags);

// The number of a template function's arguments or parameters.
uint32_t asFunction_GetSubTypeCount(const asIScriptFunction *function);

// The type id of one of them.
int asFunction_GetSubTypeId(const asIScriptFunction *function, uint32_t index);

// One of them; NULL for a primitive.
asITypeInfo *asFunction_GetSubType(const asIScriptFunction *function, uint32_t index);

// The type id of a funcdef whose handles can hold this function.
int asFunction_GetTypeId(const asIScriptFunction *function);

// Whether a handle of this funcdef can hold the function.
bool asFunction_IsCompatibleWithTypeId(const asIScriptFunction *function, int typeId);

// A delegate's object.
void *asFunction_GetDelegateObject(const asIScriptFunction *function);

// The type of a delegate's object.
asITypeInfo *asFunction_GetDelegateObjectType(const asIScriptFunction *function);

// A delegate's method.
asIScriptFunction *asFunction_GetDelegateFunction(const asIScriptFunction *function);

// The number of a script function's parameters and local variables.
uint32_t asFunction_GetVarCount(const asIScriptFunction *function);

// Describes one of them. The function owns the text.
int asFunction_GetVar(const asIScriptFunction *function,
                      uint32_t index,
                      const char **outName,
                      int *outTypeId);

// The declaration of one of them. The text is temporary.
const char *asFunction_GetVarDecl(const asIScriptFunction *function,
                                  uint32_t index,
                                  bool includeNamespace);

// The first row from `row` on where a statement of the function starts; -1 if `row` is outside the
// function.
int asFunction_FindNextLineWithCode(const asIScriptFunction *function, int row);

// Where a script function is declared; asNOT_SUPPORTED for any other, also a virtual one. The function owns the text.
int asFunction_GetDeclaredAt(const asIScriptFunction *function,
                             const char **outSection,
                             int *outRow,
                             int *outColumn);

// The number of places in a script function where the line callback is called.
int asFunction_GetLineEntryCount(const asIScriptFunction *function);

// One of those places. The function owns the text.
int asFunction_GetLineEntry(const asIScriptFunction *function,
                            uint32_t index,
                            int *outRow,
                            int *outColumn,
                            const char **outSection);

// The original's instruction set is not offered: this gives NULL, a length of 0 and a message.
uint32_t *asFunction_GetByteCode(const asIScriptFunction *function, uint32_t *outLength);

// The original's JIT interface is not offered: this gives asNOT_SUPPORTED.
int asFunction_SetJITFunction(asIScriptFunction *function, asFUNCTION_t code);

// Always NULL.
asFUNCTION_t asFunction_GetJITFunction(const asIScriptFunction *function);

// Stores a pointer of the host's under `key`, and returns the old one.
void *asFunction_SetUserData(asIScriptFunction *function, void *data, size_t key);

// The pointer under `key`.
void *asFunction_GetUserData(const asIScriptFunction *function, size_t key);

// Registers every part that cannot reach outside the engine: string, array, dictionary, any, ref,
// weakref, grid, the maths functions, complex, datetime, `throw` and `getExceptionInfo`.
int asLibrary_RegisterAll(asIScriptEngine *engine);

// Registers the built-in `string`, with formatting and parsing, as the type of literals.
int asLibrary_RegisterString(asIScriptEngine *engine);

// As asLibrary_RegisterString, with the host's string type. The struct is copied.
int asLibrary_RegisterHostString(asIScriptEngine *engine, const asSHostString *string);

// As asLibrary_RegisterHostString, but `=`, `+=` and `+` take no number or `bool`.
int asLibrary_RegisterStrictHostString(asIScriptEngine *engine,
                                       const asSHostString *string);

// Has the library's other parts use a `string` that the host has registered itself. Does nothing
// if the library has a string type.
int asLibrary_UseHostString(asIScriptEngine *engine, const asSHostString *string);

// Registers `split` and `join`. It needs string and array.
int asLibrary_RegisterStringUtilities(asIScriptEngine *engine);

// Registers `array<T>`; with `asDefault`, also as `T[]`.
int asLibrary_RegisterArray(asIScriptEngine *engine, bool asDefault);

// Registers `dictionary`. It needs string and array.
int asLibrary_RegisterDictionary(asIScriptEngine *engine);

// Registers `any`.
int asLibrary_RegisterAny(asIScriptEngine *engine);

// Registers `ref`.
int asLibrary_RegisterRef(asIScriptEngine *engine);

// Registers `weakref<T>` and `const_weakref<T>`.
int asLibrary_RegisterWeakRef(asIScriptEngine *engine);

// Registers `grid<T>`.
int asLibrary_RegisterGrid(asIScriptEngine *engine);

// Registers the maths functions.
int asLibrary_RegisterMath(asIScriptEngine *engine);

// Registers the maths functions for `double`. Call it in place of asLibrary_RegisterMath.
int asLibrary_RegisterDoubleMath(asIScriptEngine *engine);

// Registers `complex`, which is two floats.
int asLibrary_RegisterComplex(asIScriptEngine *engine);

// Registers `datetime`, which is an int64_t of seconds since 1970.
int asLibrary_RegisterDateTime(asIScriptEngine *engine);

// Registers `throw` and `getExceptionInfo`. It needs string.
int asLibrary_RegisterExceptionRoutines(asIScriptEngine *engine);

// Registers `yield` and `createCoRoutine`, for scripts that an asIScheduler runs. It needs
// dictionary.
int asLibrary_RegisterCoRoutines(asIScriptEngine *engine);

// Registers `sleep`, for scripts that an asIScheduler runs.
int asLibrary_RegisterSleep(asIScriptEngine *engine);

// Registers `file`, with which scripts read and write any file that the process may. It needs
// string.
int asLibrary_RegisterFile(asIScriptEngine *engine);

// Registers `filesystem`, with which scripts list, move and delete files. It needs string, array
// and datetime.
int asLibrary_RegisterFileSystem(asIScriptEngine *engine);

// For the `new` of the C++ add-ons, which names no engine: one of the living engines that have
// `any`, `file` or `filesystem`, counted from the one that registered it last. NULL past the end.
asIScriptEngine *asLibrary_GetRecentEngine(uint32_t index);

// Makes a string in `room`, such as an asSString. The caller owns it: return it from a registered
// function, or end it with asString_Destruct.
int asString_Construct(asIScriptEngine *engine,
                       void *room,
                       const char *bytes,
                       size_t length);

// Frees what a string from asString_Construct holds.
void asString_Destruct(asIScriptEngine *engine, void *text);

// Replaces a string's bytes.
int asString_Assign(asIScriptEngine *engine, void *text, const char *bytes, size_t length);

// A string's bytes, which a NUL follows. They are valid until the string changes or moves.
const char *asString_GetData(const asIScriptEngine *engine, const void *text, size_t *outLength);

// Adds a reference to an asIArray, asIDictionary, asIGrid, asIAny, asIFile or asIFileSystem, and
// returns the new count.
int asBuiltIn_AddRef(const void *object);

// Drops a reference to one of those, and returns the new count.
int asBuiltIn_Release(const void *object);

// Sets a flag on one of those, which tells later that it has gained no reference since.
void asBuiltIn_SetFlag(const void *object);

// Whether that flag is still set. Any new reference clears it, and so does asBuiltIn_Release. A
// change of a container's size, or a round of the collector, may clear it too.
bool asBuiltIn_GetFlag(const void *object);

// The number of references to one of those.
int asBuiltIn_GetRefCount(const void *object);

// The type of one of those, as in `array<int>`.
asITypeInfo *asBuiltIn_GetType(const void *object);

// A new array of the type `info`, as in `array<int>`, with `length` default elements, or copies of
// `fill` unless that is NULL. The caller owns it, and ends it with asBuiltIn_Release.
//
// An element is given and returned by its address: of the primitive, of the handle, or of the
// object.
asIArray *asArray_Create(asITypeInfo *info, uint32_t length, const void *fill);

// A new array from the buffer of a `{repeat T}` list. The caller owns it.
asIArray *asArray_CreateFromList(asITypeInfo *info, void *list);

// The number of elements.
uint32_t asArray_GetSize(const asIArray *array);

// An element's address, valid until the array's size changes; NULL for an index out of bounds.
void *asArray_At(const asIArray *array, uint32_t index);

// The elements, one after the other. Those of a reference type, and values that cannot be moved,
// lie there as pointers. With asEP_ELEMENTS_BY_POINTER all objects do.
void *asArray_GetBuffer(const asIArray *array);

// Assigns to an element. A handle gets a reference of its own.
int asArray_SetValue(asIArray *array, uint32_t index, const void *item);

// Makes room for so many elements.
int asArray_Reserve(asIArray *array, uint32_t capacity);

// Removes elements from the end, or adds default ones.
int asArray_Resize(asIArray *array, uint32_t length);

// Inserts a copy of `item`. An index that equals the size appends.
int asArray_InsertAt(asIArray *array, uint32_t index, const void *item);

// Inserts copies of the elements of another array of the same type.
int asArray_InsertArray(asIArray *array, uint32_t index, const asIArray *other);

// Removes an element.
int asArray_RemoveAt(asIArray *array, uint32_t index);

// Removes up to `count` elements.
int asArray_RemoveRange(asIArray *array, uint32_t start, uint32_t count);

// Makes the array a copy of another of the same type.
int asArray_Assign(asIArray *array, const asIArray *other);

// Whether two arrays have the same type and equal elements.
bool asArray_Equals(const asIArray *array, const asIArray *other);

// Sorts `count` elements, objects by their `opCmp`.
int asArray_Sort(asIArray *array, uint32_t start, uint32_t count, bool ascending);

// Sorts up to `count` elements by a function that says whether its first argument comes first.
int asArray_SortBy(asIArray *array,
                   const asIScriptFunction *less,
                   uint32_t start,
                   uint32_t count);

// Reverses the order of the elements.
void asArray_Reverse(asIArray *array);

// The index of the first element from `start` on that equals `item`, or a negative number.
int asArray_Find(const asIArray *array, uint32_t start, const void *item);

// The index of the first element from `start` on that is the very object, or a negative number.
int asArray_FindByRef(const asIArray *array, uint32_t start, const void *item);

// A new grid of the type `info`, with default cells, or copies of `fill` unless that is NULL. The
// caller owns it.
asIGrid *asGrid_Create(asITypeInfo *info, uint32_t width, uint32_t height, const void *fill);

// A new grid from the buffer of a `{repeat {repeat_same T}}` list. The caller owns it.
asIGrid *asGrid_CreateFromList(asITypeInfo *info, void *list);

// The number of columns.
uint32_t asGrid_GetWidth(const asIGrid *grid);

// The number of rows.
uint32_t asGrid_GetHeight(const asIGrid *grid);

// Changes the size. Each cell that remains keeps its coordinates.
int asGrid_Resize(asIGrid *grid, uint32_t width, uint32_t height);

// A cell's address, valid until the grid is resized; NULL if it is out of bounds.
void *asGrid_At(const asIGrid *grid, uint32_t x, uint32_t y);

// Assigns to a cell.
int asGrid_SetValue(asIGrid *grid, uint32_t x, uint32_t y, const void *item);

// A new, empty dictionary. The caller owns it, and ends it with asBuiltIn_Release.
asIDictionary *asDictionary_Create(asIScriptEngine *engine);

// A new dictionary from the buffer of a `{repeat {string, ?}}` list. The caller owns it.
asIDictionary *asDictionary_CreateFromList(asIScriptEngine *engine, void *list);

// The number of keys.
uint32_t asDictionary_GetSize(const asIDictionary *dictionary);

// A number that changes whenever a key is added or deleted.
uint32_t asDictionary_GetVersion(const asIDictionary *dictionary);

// For the calls of the C++ `CScriptDictValue` that name no engine: one of the living engines that
// have `dictionary`, counted from the one that registered it last. NULL past the end.
asIScriptEngine *asDictionary_GetRecentEngine(uint32_t index);

// The value under a key, which is added with an empty value if it is new. It is valid until the
// key is deleted.
asSVariant *asDictionary_Insert(asIDictionary *dictionary,
                                       const char *key,
                                       size_t keyLength);

// The value under a key, or NULL.
asSVariant *asDictionary_Find(const asIDictionary *dictionary,
                                     const char *key,
                                     size_t keyLength);

// The index of a key for asDictionary_GetItem, or a negative number.
int asDictionary_GetIndex(const asIDictionary *dictionary, const char *key, size_t keyLength);

// The value at an index below the size, with its key. The order is arbitrary, and changes when a
// key is deleted.
asSVariant *asDictionary_GetItem(const asIDictionary *dictionary,
                                        uint32_t index,
                                        const char **outKey,
                                        size_t *outKeyLength);

// A key as a string of the host's type, or NULL if it is not there. The dictionary owns the string,
// which is valid until the key is deleted. Give the same type in every call on one dictionary.
const void *asDictionary_GetHostKey(const asIDictionary *dictionary,
                                    const char *key,
                                    size_t keyLength,
                                    const asSHostString *string);

// Deletes a key, and returns whether it was there.
bool asDictionary_Delete(asIDictionary *dictionary, const char *key, size_t keyLength);

// Deletes all keys.
void asDictionary_DeleteAll(asIDictionary *dictionary);

// Replaces the contents with copies of another dictionary's.
int asDictionary_Assign(asIDictionary *dictionary, const asIDictionary *other);

// The keys, as a new `array<string>`. The caller owns it.
asIArray *asDictionary_GetKeys(const asIDictionary *dictionary);

// A new, empty `any`. The caller owns it, and ends it with asBuiltIn_Release.
asIAny *asAny_Create(asIScriptEngine *engine);

// Empties an `any`, and has it hold the values of that engine, which must outlive it. This is for
// the `new` of C++, which learns the engine after it has allocated. The object stays in the memory
// of the engine that made it, and if that is another, no cycle through it is collected.
void asAny_SetEngine(asIAny *any, const asIScriptEngine *engine);

// The engine whose values the `any` holds.
asIScriptEngine *asAny_GetEngine(const asIAny *any);

// What the `any` holds, which it owns.
asSVariant *asAny_GetValue(const asIAny *any);

// Stores a copy of the primitive or the object at `address`, or a new reference to the handle
// there.
int asVariant_Set(asIScriptEngine *engine,
                  asSVariant *target,
                  const void *address,
                  int typeId);

// Stores a copy of another variant's value.
int asVariant_Assign(asSVariant *target, const asSVariant *source);

// Reads the value as that type, and returns whether it could. Numbers convert to each other; with
// `loose`, also to and from enums and `bool`, as in a dictionary. An object at `address` is
// assigned to. A handle there is overwritten with a reference that the caller owns.
bool asVariant_Get(const asIScriptEngine *engine,
                   const asSVariant *source,
                   void *address,
                   int typeId,
                   bool loose);

// The stored value's type id; 0 if there is none.
int asVariant_GetTypeId(const asSVariant *source);

// The stored object's or handle's type; NULL for a primitive.
asITypeInfo *asVariant_GetType(const asSVariant *source);

// The address of the stored primitive, handle or object.
void *asVariant_GetAddress(const asSVariant *source);

// Reports the references that the variant owns, from inside a host type's asBEHAVE_ENUMREFS.
void asVariant_EnumReferences(const asSVariant *source);

// Releases the value, and leaves the variant empty.
void asVariant_Clear(asSVariant *target);

// Points the weak reference at an object, or at nothing. Set it to NULL before its memory goes.
void asWeakRef_Set(asSWeakRef *reference, void *object);

// Points the weak reference at what another points at.
void asWeakRef_Assign(asSWeakRef *reference, const asSWeakRef *other);

// The object, or NULL if it has died. The caller owns the reference.
void *asWeakRef_Get(const asSWeakRef *reference);

// The `datetime` of this moment.
int64_t asDateTime_Now(void);

// The `datetime` of a date and a time. Fields that are out of range carry over.
int64_t asDateTime_FromCalendar(const asSCalendar *calendar);

// The date and the time of a `datetime`.
asSCalendar asDateTime_ToCalendar(int64_t moment);

// A new, closed `file`. The caller owns it, and ends it with asBuiltIn_Release.
asIFile *asFile_Create(asIScriptEngine *engine);

// Opens a file in the mode "r", "w" or "a".
int asFile_Open(asIFile *file, const char *path, const char *mode);

// Closes the file. Fails if it was not open.
int asFile_Close(asIFile *file);

// The file's size in bytes.
int asFile_GetSize(const asIFile *file);

// Whether a read has met the end, or the file is closed.
bool asFile_IsEndOfFile(const asIFile *file);

// Reads up to `size` bytes, with `oneLine` only up to and including a line break. Returns how
// many.
int asFile_Read(asIFile *file, void *bytes, uint32_t size, bool oneLine);

// Writes bytes, and returns how many.
int asFile_Write(asIFile *file, const char *bytes, uint32_t size);

// Reads an unsigned number of up to 8 bytes, in the file's byte order; 0 at the end.
uint64_t asFile_ReadUInt(asIFile *file, uint32_t size);

// Writes a number of up to 8 bytes, in the file's byte order. Returns 1 if it could.
int asFile_WriteUInt(asIFile *file, uint64_t number, uint32_t size);

// The position of the next read or write.
int asFile_GetPos(const asIFile *file);

// Moves to a position; with `relative`, by that distance.
int asFile_SetPos(asIFile *file, int position, bool relative);

// A new `filesystem`, in the process's working folder. The caller owns it, and ends it with
// asBuiltIn_Release.
asIFileSystem *asFileSystem_Create(asIScriptEngine *engine);

// Moves to the folder that other paths start from, and returns whether it exists.
bool asFileSystem_ChangeCurrentPath(asIFileSystem *system, const char *path);

// That folder. The text is temporary.
const char *asFileSystem_GetCurrentPath(const asIFileSystem *system);

// The names of the folders, or of the files, in that folder, as a new `array<string>`. The caller
// owns it.
asIArray *asFileSystem_List(asIFileSystem *system, bool folders);

// Whether the path is a folder.
bool asFileSystem_IsDir(const asIFileSystem *system, const char *path);

// Whether the path is a symbolic link.
bool asFileSystem_IsLink(const asIFileSystem *system, const char *path);

// A file's size in bytes, or -1.
int64_t asFileSystem_GetSize(const asIFileSystem *system, const char *path);

// Makes a folder.
int asFileSystem_MakeDir(asIFileSystem *system, const char *path);

// Removes an empty folder.
int asFileSystem_RemoveDir(asIFileSystem *system, const char *path);

// Deletes a file.
int asFileSystem_DeleteFile(asIFileSystem *system, const char *path);

// Copies a file.
int asFileSystem_CopyFile(asIFileSystem *system, const char *source, const char *target);

// Moves or renames a file or a folder.
int asFileSystem_Move(asIFileSystem *system, const char *source, const char *target);

// The `datetime` at which a file was last changed, or with `created`, made.
int asFileSystem_GetDateTime(const asIFileSystem *system,
                             const char *path,
                             bool created,
                             int64_t *outMoment);

// A new scheduler, which runs scripts by turns, each with its co-routines. The caller owns it, and
// ends it with asScheduler_Destroy.
asIScheduler *asScheduler_Create(void);

// Aborts all scripts, and frees the scheduler.
void asScheduler_Destroy(asIScheduler *scheduler);

// Sets the clock that `sleep` follows. NULL selects the system's.
void asScheduler_SetClock(asIScheduler *scheduler, asTIMEFUNC_t clock);

// Adds a script, and returns its prepared context so that the host can set arguments. The
// scheduler owns the context; with `keep`, the caller has it after the script ends, and gives it
// to asEngine_ReturnContext.
asIScriptContext *asScheduler_AddContext(asIScheduler *scheduler,
                                         const asIScriptFunction *function,
                                         bool keep);

// Adds a co-routine to the script that `context` belongs to, and returns its prepared context,
// which the scheduler owns.
asIScriptContext *asScheduler_AddCoRoutine(asIScheduler *scheduler,
                                           const asIScriptContext *context,
                                           const asIScriptFunction *function);

// Runs each script that is awake until it yields, sleeps or ends. Returns how many scripts remain.
// An uncaught exception goes to the message callback, unless the host keeps that context.
int asScheduler_Tick(asIScheduler *scheduler);

// Lets the script that `context` belongs to sleep for so many milliseconds, once it is suspended.
void asScheduler_SetSleeping(asIScheduler *scheduler,
                             const asIScriptContext *context,
                             uint32_t milliseconds);

// Has the running script go on with its next co-routine, once it is suspended.
void asScheduler_NextCoRoutine(asIScheduler *scheduler);

// Aborts and removes all scripts.
void asScheduler_AbortAll(asIScheduler *scheduler);

// A new builder, which loads files into a module and obeys `#include`, `#if`, `#pragma` and
// `[metadata]`. The caller owns it, and ends it with asBuilder_Destroy.
asIBuilder *asBuilder_Create(void);

// Frees the builder and its metadata. The module stays.
void asBuilder_Destroy(asIBuilder *builder);

// Makes it behave as the SDK's builder does: a file or an `#include` that fails does not stop the
// build; `..` is folded in the text of a path, not on disk; a file's bytes are not read as
// Windows-1252; an empty file gets no warning; metadata does not go to a derived class's copy of a
// member, and of `int a, b;` only to the first that has an initialiser, or else to the last; and a
// build that succeeds resets the module's default namespace.
void asBuilder_FollowSdk(asIBuilder *builder);

// Leaves `[…]` before a declaration in the sections that follow, where it is a syntax error.
void asBuilder_DisableMetadata(asIBuilder *builder);

// Makes an empty module of this name for the sections that follow. The defined words stay.
int asBuilder_StartNewModule(asIBuilder *builder,
                             const asIScriptEngine *engine,
                             const char *name);

// That module, or NULL once it is discarded.
asIScriptModule *asBuilder_GetModule(const asIBuilder *builder);

// Makes `#if word` true.
int asBuilder_DefineWord(asIBuilder *builder, const char *word);

// Adds a file, in UTF-8, UTF-16 or Windows-1252, and what it includes. Returns 1, or 0 if it was
// added before.
int asBuilder_AddSectionFromFile(asIBuilder *builder, const char *path);

// Adds a copy of some script, and what it includes. A `length` of 0 means up to the NUL. Returns
// 1, or 0 if a section of this name was added before.
int asBuilder_AddSectionFromMemory(asIBuilder *builder,
                                   const char *name,
                                   const char *code,
                                   size_t length,
                                   int lineOffset);

// Builds the module, unless a section could not be added.
int asBuilder_BuildModule(asIBuilder *builder);

// Sets what resolves `#include`. Without it, the name is a file, relative to the including one.
void asBuilder_SetIncludeCallback(asIBuilder *builder, asINCLUDEFUNC_t callback, void *param);

// Sets what receives each `#pragma`. Without it, a pragma is an error.
void asBuilder_SetPragmaCallback(asIBuilder *builder, asPRAGMAFUNC_t callback, void *param);

// The number of sections that were added or included.
uint32_t asBuilder_GetSectionCount(const asIBuilder *builder);

// The name of one of them. The builder owns the text until it starts another module; so it does
// those below.
const char *asBuilder_GetSectionName(const asIBuilder *builder, uint32_t index);

// The text of one of the `[…]` blocks before a class, an interface or an enum; NULL past the last.
const char *asBuilder_GetMetadataForType(const asIBuilder *builder,
                                         int typeId,
                                         uint32_t index);

// The text of one of the blocks before a function, a method or an accessor; NULL past the last.
const char *asBuilder_GetMetadataForFunction(const asIBuilder *builder,
                                             const asIScriptFunction *function,
                                             uint32_t index);

// The text of one of the blocks before the module's global of index `variable`; NULL past the
// last.
const char *asBuilder_GetMetadataForVar(const asIBuilder *builder,
                                        uint32_t variable,
                                        uint32_t index);

// The text of one of the blocks before a class's member of index `property`; NULL past the last.
const char *asBuilder_GetMetadataForTypeProperty(const asIBuilder *builder,
                                                 int typeId,
                                                 uint32_t property,
                                                 uint32_t index);

// The table of all these functions, which `angelscript_rs/table.h` declares. A plug-in that links
// nothing finds it from any object instead.
const asSApi *asGetApi(void);

// For angelscript.h: the callbacks that this thread sets from now on are called through `guard`.
// NULL ends that.
void asGuardCallbacks(asGUARD_t guard);

// For angelscript.h, inside the `catch` block around a registered function, or without `binding`
// around a callback. The library takes `exception` over. It becomes a script exception, or waits
// for asTakeHostException.
void asHostThrew(const void *binding, void *exception, asFREEFUNC_t release);

// For angelscript.h: the first exception that waits on this thread from after the table's `throws`
// was `since`, or NULL. The caller owns it, and ends it with `outRelease`.
void *asTakeHostException(size_t since, asFREEFUNC_t *outRelease);

// As asHostThrew for a registered function, where the exception is only to become a script's.
void asNativeCallThrew(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus


#if ANGELSCRIPT_VERSION >= 23900
#define asGetLibraryVersion asGetLibraryVersion239
#endif

#endif /* ANGELSCRIPT_DLL_MANUAL_IMPORT */

#pragma pop_macro("slots")

#if defined(__cplusplus) && defined(AS_USE_NAMESPACE)
} /* namespace AngelScript */
#endif

#endif /* ANGELSCRIPT_RS_H */
