// All that these headers do differently by compiler and platform. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_COMPILER_H
#define ANGELSCRIPT_RS_COMPILER_H

// AS_RS_LOCAL gives each shared object a copy of its own, so that a plug-in can be unloaded.
#if defined(__GNUC__) && !defined(_WIN32)
#define AS_RS_LOCAL __attribute__((visibility("hidden")))
#else
#define AS_RS_LOCAL
#endif

// For what a binding file calls thousands of times, and would take long to compile inline.
#if defined(__GNUC__)
#define AS_RS_NOINLINE __attribute__((noinline))
#define AS_RS_COLD __attribute__((noinline, cold))
#elif defined(_MSC_VER)
#define AS_RS_NOINLINE __declspec(noinline)
#define AS_RS_COLD __declspec(noinline)
#else
#define AS_RS_NOINLINE
#define AS_RS_COLD
#endif

// For calls through another function type that has the same ABI.
#if defined(__clang__)
#define AS_RS_CALLS_ERASED __attribute__((no_sanitize("function", "cfi")))
#else
#define AS_RS_CALLS_ERASED
#endif

#if defined(__cpp_exceptions) || defined(__EXCEPTIONS) || defined(_CPPUNWIND)
#define AS_RS_EXCEPTIONS
#define AS_RS_TRY try
#define AS_RS_CATCH catch (...)
#else
#define AS_RS_TRY if (true)
#define AS_RS_CATCH else
#endif

// Here a narrow number is the low part of a register or stack slot of 64 bits. Apple's ARM64 packs them.
#if defined(__x86_64__) || defined(_M_X64) || (defined(__aarch64__) && !defined(__APPLE__))
#define AS_RS_WIDE_ARGUMENTS
#endif

// The C++ ABI. The library serves either, whichever compiler built it.
#if defined(_MSC_VER)
#define AS_RS_MICROSOFT
#define AS_RS_FUNCTION_TRAITS asPOINTER_MICROSOFT
#else
#define AS_RS_FUNCTION_TRAITS 0
#endif

// Only 32-bit x86 has several conventions. A method is thiscall on Windows, and cdecl elsewhere.
#if defined(_M_IX86) && defined(_MSC_VER)
#define AS_RS_CDECL __cdecl
#define AS_RS_STDCALL __stdcall
#define AS_RS_THISCALL __thiscall
#elif defined(__i386__)
#define AS_RS_CDECL __attribute__((cdecl))
#define AS_RS_STDCALL __attribute__((stdcall))
#define AS_RS_THISCALL __attribute__((thiscall))
#endif
#if defined(AS_RS_THISCALL) && defined(_WIN32)
#define AS_RS_METHOD_STYLE asPOINTER_THISCALL
#define AS_RS_OTHER_METHOD_STYLE 0
#define AS_RS_OTHER_METHOD_CALL AS_RS_CDECL
#else
#define AS_RS_METHOD_STYLE 0
#define AS_RS_OTHER_METHOD_STYLE asPOINTER_THISCALL
#define AS_RS_OTHER_METHOD_CALL AS_RS_THISCALL
#endif

#endif
