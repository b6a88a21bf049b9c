// AngelScript's C++ interface, for C++11 and later. A program written for the original library
// compiles against this header unchanged.
//
// The engine's classes are empty. Their methods are inline and pass `this` to the C API, so a pointer
// means the same in C and in C++. angelscript_rs.h says what each call does, and who owns what.
#ifndef ANGELSCRIPT_H
#define ANGELSCRIPT_H

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "angelscript_rs.h"

#ifdef AS_USE_NAMESPACE
#define BEGIN_AS_NAMESPACE namespace AngelScript {
#define END_AS_NAMESPACE }
#define AS_NAMESPACE_QUALIFIER AngelScript::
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

BEGIN_AS_NAMESPACE

// The C functions again, with the defaults and the references that C++ callers expect.
extern "C" asIScriptEngine *asCreateScriptEngine(asDWORD version = ANGELSCRIPT_VERSION);
extern "C" int asPrepareMultithread(asIThreadManager *external = nullptr);
inline int asAtomicInc(int &number) { return asAtomicInc(&number); }
inline int asAtomicDec(int &number) { return asAtomicDec(&number); }

END_AS_NAMESPACE

// In the order of their dependencies.
#include "angelscript_rs/type_flags.h"

#include "angelscript_rs/thunks.h"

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

#endif
