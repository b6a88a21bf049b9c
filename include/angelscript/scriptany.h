// The script type 'any'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTANY_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTANY_H
#define SCRIPTANY_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

// Made with `new`, after RegisterScriptAny, and ended with Release.
class CScriptAny : public as_detail::BuiltIn<asIAny> {
public:
    static void *operator new(size_t) noexcept { return createForNew(&asSApi::asAny_Create); }
    static void operator delete(void *any) { releaseForDelete(any); }

    CScriptAny(asIScriptEngine *owner) { api().asAny_SetEngine(self(), owner); }
    CScriptAny(void *address, int typeId, asIScriptEngine *owner) : CScriptAny(owner) {
        Store(address, typeId);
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

    void SetFlag() { setFlag(); }
    bool GetFlag() { return getFlag(); }
    void EnumReferences(asIScriptEngine *) { api().asVariant_EnumReferences(value()); }
    void ReleaseAllHandles(asIScriptEngine *) { call()->asVariant_Clear(value()); }

protected:
    ~CScriptAny() {}

private:
    // The constructor's, which need not be the one that `new` took the memory from.
    asIScriptEngine *engine() const { return api().asAny_GetEngine(self()); }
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
