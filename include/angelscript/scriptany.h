// The script type 'any'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTANY_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTANY_H

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

// Made with `new`, after RegisterScriptAny, and ended with Release.
class CScriptAny : public as_detail::BuiltIn<asIAny> {
public:
    static void *operator new(size_t) noexcept { return createForNew(&asSApi::asAny_Create); }
    static void operator delete(void *any) { releaseForDelete(any); }

    CScriptAny(asIScriptEngine *owner) { checkOwner(owner); }
    CScriptAny(void *address, int typeId, asIScriptEngine *owner) {
        checkOwner(owner);
        call()->asVariant_Set(owner, value(), address, typeId);
    }

    CScriptAny &operator=(const CScriptAny &other) {
        CopyFrom(&other);
        return *this;
    }
    int CopyFrom(const CScriptAny *other) {
        return other ? call()->asVariant_Assign(value(), other->value()) : int(asINVALID_ARG);
    }

    void Store(void *address, int typeId) { call()->asVariant_Set(engine(), value(), address, typeId); }
    void Store(asINT64 &number) { Store(&number, asTYPEID_INT64); }
    void Store(double &number) { Store(&number, asTYPEID_DOUBLE); }

    bool Retrieve(void *address, int typeId) const {
        return call()->asVariant_Get(engine(), value(), address, typeId, false);
    }
    bool Retrieve(asINT64 &number) const { return Retrieve(&number, asTYPEID_INT64); }
    bool Retrieve(double &number) const { return Retrieve(&number, asTYPEID_DOUBLE); }

    int GetTypeId() const { return api().asVariant_GetTypeId(value()); }

protected:
    ~CScriptAny() {}

private:
    // `new` has chosen the engine already, and an object cannot leave its engine's memory.
    void checkOwner(asIScriptEngine *owner) const {
        if (!owner || owner == engine()) return;
        owner->WriteMessage("", 0, 0, asMSGTYPE_ERROR,
                            "'new CScriptAny' made an object of another engine; use CreateScriptObject");
    }

    asSVariant *value() const { return api().asAny_GetValue(self()); }
};

inline void RegisterScriptAny(asIScriptEngine *engine) {
    as_detail::call(engine)->asLibrary_RegisterAny(engine);
}

inline void RegisterScriptAny_Native(asIScriptEngine *engine) { RegisterScriptAny(engine); }
inline void RegisterScriptAny_Generic(asIScriptEngine *engine) { RegisterScriptAny(engine); }

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
