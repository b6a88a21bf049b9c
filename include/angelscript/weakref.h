// The script types 'weakref<T>' and 'const_weakref<T>'.
#ifndef ANGELSCRIPT_RS_ADDON_WEAKREF_H
#define ANGELSCRIPT_RS_ADDON_WEAKREF_H
#define SCRIPTWEAKREF_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

// `type` is the instance of the template, and must outlive the reference.
class CScriptWeakRef {
public:
    CScriptWeakRef(asITypeInfo *type) : value() { value.instance = type; }
    CScriptWeakRef(const CScriptWeakRef &other) : CScriptWeakRef(other.value.instance) { *this = other; }
    CScriptWeakRef(void *object, asITypeInfo *type) : CScriptWeakRef(type) {
        api().asWeakRef_Set(&value, object);
    }
    ~CScriptWeakRef() {
        if (value.instance) api().asWeakRef_Set(&value, nullptr);
    }

    CScriptWeakRef &operator=(const CScriptWeakRef &other) {
        api().asWeakRef_Assign(&value, &other.value);
        return *this;
    }

    bool operator==(const CScriptWeakRef &other) const {
        return value.opaque[0] == other.value.opaque[0] && value.opaque[1] == other.value.opaque[1];
    }
    bool operator!=(const CScriptWeakRef &other) const { return !(*this == other); }

    // Takes over the caller's reference to the object, and releases it.
    CScriptWeakRef &Set(void *object) {
        api().asWeakRef_Set(&value, object);
        release(object);
        return *this;
    }

    // The caller owns the handle, which is null if the object has died.
    void *Get() const { return api().asWeakRef_Get(&value); }

    bool Equals(void *object) const {
        if (!object) return !value.opaque[0];
        void *own = Get();
        release(own);
        return own == object;
    }

    asITypeInfo *GetRefType() const { return value.instance->GetSubType(); }

private:
    const asSApi &api() const { return as_detail::apiOf(value.instance); }
    void release(void *object) const {
        value.instance->GetEngine()->ReleaseScriptObject(object, GetRefType());
    }

    asSWeakRef value;
};

inline void RegisterScriptWeakRef(asIScriptEngine *engine) {
    as_detail::call(engine)->asLibrary_RegisterWeakRef(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
