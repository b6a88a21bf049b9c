/* platform.cmake reads this text from the object file. */
#include <stdlib.h>

#if defined(__x86_64__) && !defined(__ILP32__) || defined(_M_X64)
#define PROCESSOR "x86_64"
#elif defined(__aarch64__) && !defined(__AARCH64EB__) || defined(_M_ARM64)
#define PROCESSOR "aarch64"
#elif defined(__i386__) || defined(_M_IX86)
#define PROCESSOR "i686"
#else
#define PROCESSOR "other"
#endif

#if defined(_MSC_VER)
#define LIBRARY "msvc"
#elif defined(__linux__) && !defined(__GLIBC__)
#define LIBRARY "musl"
#else
#define LIBRARY "gnu"
#endif

const char angelscript_rs_platform[] = "platform<" PROCESSOR "," LIBRARY ">";
