// The scripts' maths functions.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTMATH_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTMATH_H
#define SCRIPTMATH_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

BEGIN_AS_NAMESPACE

inline void RegisterScriptMath(asIScriptEngine *engine) {
#if defined(AS_USE_FLOAT) && !AS_USE_FLOAT
    as_detail::call(engine)->asLibrary_RegisterDoubleMath(engine);
#else
    as_detail::call(engine)->asLibrary_RegisterMath(engine);
#endif
}
inline void RegisterScriptMath_Native(asIScriptEngine *engine) { RegisterScriptMath(engine); }
inline void RegisterScriptMath_Generic(asIScriptEngine *engine) { RegisterScriptMath(engine); }

END_AS_NAMESPACE

#endif
