// The script type 'ref': a handle to an object of any type.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTHANDLE_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTHANDLE_H
#define SCRIPTHANDLE_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

class CScriptHandle {
public:
    CScriptHandle() : value() {}
    CScriptHandle(void *object, asITypeInfo *type) : value() { Set(object, type); }
    CScriptHandle(const CScriptHandle &) = default;
    // Declared, so that no move assignment makes its address ambiguous.
    CScriptHandle &operator=(const CScriptHandle &) = default;

    void Set(void *object, asITypeInfo *type) {
        if (object && type)
            value.set(type->GetEngine(), &object, type->GetTypeId() | asTYPEID_OBJHANDLE);
        else
            value.clear();
    }

    bool operator==(const CScriptHandle &other) const { return object() == other.object(); }
    bool operator!=(const CScriptHandle &other) const { return object() != other.object(); }

    // As a `?&in` parameter gives it: an object, or the address of a handle.
    bool Equals(void *address, int typeId) const {
        if (typeId == 0) return object() == nullptr;
        return object() == ((typeId & asTYPEID_OBJHANDLE) ? *static_cast<void **>(address) : address);
    }

    // The caller owns the handle, which is null if the object is of another type.
    void Cast(void **handle, int typeId) {
        *handle = nullptr;
        if (GetType()) value.get(GetType()->GetEngine(), handle, typeId | asTYPEID_OBJHANDLE, false);
    }

    asITypeInfo *GetType() const { return value.type(); }
    int GetTypeId() const { return value.typeId(); }
    void *GetRef() { return object(); }

    void EnumReferences(asIScriptEngine *) { value.enumReferences(); }
    void ReleaseReferences(asIScriptEngine *) { value.clear(); }

private:
    void *object() const { return GetType() ? *static_cast<void *const *>(value.address()) : nullptr; }

    as_detail::Variant value;
};

inline void RegisterScriptHandle(asIScriptEngine *engine) {
    as_detail::call(engine)->asLibrary_RegisterRef(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
