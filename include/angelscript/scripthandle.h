// The script type 'ref': a handle to an object of any type.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTHANDLE_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTHANDLE_H

#include <angelscript.h>

BEGIN_AS_NAMESPACE

class CScriptHandle {
public:
    CScriptHandle() : value() {}
    CScriptHandle(const CScriptHandle &other) : value() { *this = other; }
    CScriptHandle(void *object, asITypeInfo *type) : value() { Set(object, type); }
    ~CScriptHandle() { asVariant_Clear(&value); }

    CScriptHandle &operator=(const CScriptHandle &other) {
        asVariant_Assign(&value, &other.value);
        return *this;
    }

    void Set(void *object, asITypeInfo *type) {
        if (object && type)
            asVariant_Set(type->GetEngine(), &value, &object, type->GetTypeId() | asTYPEID_OBJHANDLE);
        else
            asVariant_Clear(&value);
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
        asVariant_Get(asTypeInfo_GetEngine(GetType()), &value, handle, typeId | asTYPEID_OBJHANDLE, false);
    }

    asITypeInfo *GetType() const { return asVariant_GetType(&value); }
    int GetTypeId() const { return asVariant_GetTypeId(&value); }
    void *GetRef() { return object(); }

    void EnumReferences(asIScriptEngine *) { asVariant_EnumReferences(&value); }
    void ReleaseReferences(asIScriptEngine *) { asVariant_Clear(&value); }

private:
    void *object() const { return GetType() ? *static_cast<void **>(asVariant_GetAddress(&value)) : nullptr; }

    asSVariant value;
};

inline void RegisterScriptHandle(asIScriptEngine *engine) { asLibrary_RegisterRef(engine); }

END_AS_NAMESPACE

#endif
