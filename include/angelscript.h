// AngelScript's C++ interface, for C++11 and later. A program written for the original library
// compiles against this header unchanged.
//
// The engine's classes are empty. Their methods are inline and pass `this` to the C API, so a pointer
// means the same in C and in C++. They find the C functions in a table that `this` leads to, so a
// plug-in need not link the library. angelscript_rs.h says what each call does, and who owns what.
#ifndef ANGELSCRIPT_H
#define ANGELSCRIPT_H

#include "angelscript_rs/hide_macros.h"

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <new>
#include <type_traits>

// In C++ these two take a reference. One name cannot have two C types, so C's is set aside.
#ifndef ANGELSCRIPT_RS_H
#define AS_RS_ATOMICS_BY_REFERENCE
#define asAtomicInc asAtomicIncUnused
#define asAtomicDec asAtomicDecUnused
#include "angelscript_rs.h"
#undef asAtomicInc
#undef asAtomicDec
#endif
#include "angelscript_rs/table.h"

#ifdef AS_USE_NAMESPACE
#define BEGIN_AS_NAMESPACE namespace AngelScript {
#define END_AS_NAMESPACE }
#define AS_NAMESPACE_QUALIFIER AngelScript::
// So that the macros work with or without the namespace before them, and need no using-directive.
namespace AngelScript {
namespace as_detail {}
}
namespace as_detail = AngelScript::as_detail;
#else
#define BEGIN_AS_NAMESPACE
#define END_AS_NAMESPACE
#define AS_NAMESPACE_QUALIFIER ::
#endif

#define AS_API
#define AS_CAN_USE_CPP11 1
#if UINTPTR_MAX > 0xFFFFFFFF && !defined(AS_64BIT_PTR)
#define AS_64BIT_PTR
#endif
#if !defined(AS_PTR_SIZE) && defined(AS_64BIT_PTR)
#define AS_PTR_SIZE 2
#elif !defined(AS_PTR_SIZE)
#define AS_PTR_SIZE 1
#endif

#ifndef ANGELSCRIPT_DLL_MANUAL_IMPORT
BEGIN_AS_NAMESPACE

// The C functions again, with the defaults and the references that C++ callers expect.
extern "C" asIScriptEngine *asCreateScriptEngine(asDWORD = ANGELSCRIPT_VERSION);
extern "C" int asPrepareMultithread(asIThreadManager * = nullptr);

#ifdef AS_RS_ATOMICS_BY_REFERENCE
extern "C" int asAtomicInc(int &);
extern "C" int asAtomicDec(int &);

// A call may also pass a pointer. An overload would leave hosts no way to take the address.
namespace as_detail {
inline int &asCounter(int &number) { return number; }
inline int &asCounter(int *number) { return *number; }
}  // namespace as_detail
#define asAtomicInc(...) asAtomicInc(as_detail::asCounter(__VA_ARGS__))
#define asAtomicDec(...) asAtomicDec(as_detail::asCounter(__VA_ARGS__))
#else
inline int asAtomicInc(int &number) { return asAtomicInc(&number); }
inline int asAtomicDec(int &number) { return asAtomicDec(&number); }
#endif

END_AS_NAMESPACE
#endif

// In the order of their dependencies.
#include "angelscript_rs/compiler.h"
#include "angelscript_rs/type_flags.h"

#include "angelscript_rs/calls.h"

#include "angelscript_rs/thunks.h"

#include "angelscript_rs/signatures.h"

#include "angelscript_rs/function_pointer.h"
#include "angelscript_rs/host_interfaces.h"

#include "angelscript_rs/bridge.h"

#include "angelscript_rs/context.h"
#include "angelscript_rs/engine.h"
#include "angelscript_rs/function.h"
#include "angelscript_rs/generic.h"
#include "angelscript_rs/module.h"
#include "angelscript_rs/object.h"
#include "angelscript_rs/shared_bool.h"
#include "angelscript_rs/type_info.h"

#include "angelscript_rs/restore_macros.h"

#endif
