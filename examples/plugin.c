/* Native functions for scripts that asrs runs:
 *   cc -shared -fPIC -Iinclude examples/plugin.c -o plugin.so && asrs run --plugin plugin.so script.as
 * The as* functions come from asrs itself, so the plug-in need not link the library. On Windows it links
 * the DLL's import library, and asrs answers its calls all the same. */
#include <angelscript_rs.h>

static asUINT greatestCommonDivisor(asUINT a, asUINT b) {
    if (a == 0 && b == 0) asContext_SetException(asGetActiveContext(), "gcd(0, 0) is not defined", true);
    return b == 0 ? a : greatestCommonDivisor(b, a % b);
}

#ifdef _WIN32
__declspec(dllexport)
#endif
int asPlugin_Register(asIScriptEngine *engine) {
    return asEngine_RegisterGlobalFunction(engine, "uint gcd(uint, uint)", asFUNCTION(greatestCommonDivisor),
                                           asCALL_CDECL, NULL);
}
