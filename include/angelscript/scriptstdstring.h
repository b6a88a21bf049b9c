// The script type 'string', as a real std::string.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTSTDSTRING_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTSTDSTRING_H
#define SCRIPTSTDSTRING_H  // The SDK's guard, which a game may test.

#ifndef AS_USE_STLNAMES
#define AS_USE_STLNAMES 0
#endif

#ifndef AS_USE_ACCESSORS
#define AS_USE_ACCESSORS 0
#endif

#ifndef AS_NO_IMPL_OPS_WITH_STRING_AND_PRIMITIVE
#define AS_NO_IMPL_OPS_WITH_STRING_AND_PRIMITIVE 0
#endif

#include "../angelscript_rs/addon_string.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

namespace as_detail {

class StdStringFactory : public asIStringFactory {
public:
    const void *GetStringConstant(const char *data, asUINT length) override {
        return new std::string(data, length);
    }

    int ReleaseStringConstant(const void *string) override {
        delete static_cast<const std::string *>(string);
        return string ? asSUCCESS : asERROR;
    }

    int GetRawStringData(const void *string, char *data, asUINT *length) const override {
        if (!string) return asERROR;
        const std::string &text = *static_cast<const std::string *>(string);
        if (length) *length = static_cast<asUINT>(text.size());
        if (data) text.copy(data, text.size());
        return asSUCCESS;
    }
};

}  // namespace as_detail

inline void RegisterStdString(asIScriptEngine *engine) {
    // Never destroyed, because an engine may be released by a static destructor.
    static as_detail::StdStringFactory *const factory = new as_detail::StdStringFactory();
    const asSHostString table = as_detail::StdString::table();
#if AS_NO_IMPL_OPS_WITH_STRING_AND_PRIMITIVE
    if (as_detail::call(engine)->asLibrary_RegisterStrictHostString(engine, &table) < 0) return;
#else
    if (as_detail::call(engine)->asLibrary_RegisterHostString(engine, &table) < 0) return;
#endif
    engine->RegisterStringFactory("string", factory);
#if AS_USE_STLNAMES == 1
    typedef const std::string &Text;
    struct Names {
        static asUINT size(Text text) { return static_cast<asUINT>(text.size()); }
        static bool empty(Text text) { return text.empty(); }
        static int find(Text text, Text part, asUINT start) {
            return static_cast<int>(text.find(part, start));
        }
        static int rfind(Text text, Text part, int start) {
            return static_cast<int>(text.rfind(part, start < 0 ? std::string::npos : size_t(start)));
        }
    };
    engine->RegisterObjectMethod("string", "uint size() const", asFUNCTION(Names::size),
                                 asCALL_CDECL_OBJFIRST);
    engine->RegisterObjectMethod("string", "bool empty() const", asFUNCTION(Names::empty),
                                 asCALL_CDECL_OBJFIRST);
    engine->RegisterObjectMethod("string", "int find(const string &in, uint start = 0) const",
                                 asFUNCTION(Names::find), asCALL_CDECL_OBJFIRST);
    engine->RegisterObjectMethod("string", "int rfind(const string &in, int start = -1) const",
                                 asFUNCTION(Names::rfind), asCALL_CDECL_OBJFIRST);
#endif
}

// split and join. The array must be registered.
inline void RegisterStdStringUtils(asIScriptEngine *engine) {
    as_detail::useStdString(engine);
    as_detail::call(engine)->asLibrary_RegisterStringUtilities(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
