// The script types 'weakref<T>' and 'const_weakref<T>'.
#ifndef ANGELSCRIPT_RS_ADDON_WEAKREF_H
#define ANGELSCRIPT_RS_ADDON_WEAKREF_H

#include <angelscript.h>

BEGIN_AS_NAMESPACE

// `type` is the instance of the template, and must outlive the reference.
class CScriptWeakRef {
public:
    CScriptWeakRef(asITypeInfo *type) : value() { value.instance = type; }
    CScriptWeakRef(const CScriptWeakRef &other) : CScriptWeakRef(other.value.instance) { *this = other; }
    CScriptWeakRef(void *object, asITypeInfo *type) : CScriptWeakRef(type) { asWeakRef_Set(&value, object); }
    ~CScriptWeakRef() { asWeakRef_Set(&value, nullptr); }

    CScriptWeakRef &operator=(const CScriptWeakRef &other) {
        asWeakRef_Assign(&value, &other.value);
        return *this;
    }

    bool operator==(const CScriptWeakRef &other) const {
        return value.opaque[0] == other.value.opaque[0] && value.opaque[1] == other.value.opaque[1];
    }
    bool operator!=(const CScriptWeakRef &other) const { return !(*this == other); }

    // Takes over the caller's reference to the object, and releases it.
    CScriptWeakRef &Set(void *object) {
        asWeakRef_Set(&value, object);
        release(object);
        return *this;
    }

    // The caller owns the handle, which is null if the object has died.
    void *Get() const { return asWeakRef_Get(&value); }

    bool Equals(void *object) const {
        void *own = Get();
        release(own);
        return own == object;
    }

    asITypeInfo *GetRefType() const { return value.instance->GetSubType(); }

private:
    void release(void *object) const {
        value.instance->GetEngine()->ReleaseScriptObject(object, GetRefType());
    }

    asSWeakRef value;
};

inline void RegisterScriptWeakRef(asIScriptEngine *engine) { asLibrary_RegisterWeakRef(engine); }

END_AS_NAMESPACE

#endif
