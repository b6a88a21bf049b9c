/* What MinGW's headers define only for GCC. See clang-for. */
#include <_mingw.h>
#define __MINGW_IMPORT extern __declspec(dllimport)
#define _ALLOCA_S_MARKER_SIZE 16
