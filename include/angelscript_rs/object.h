// asIScriptObject: an object of a script class. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_OBJECT_H
#define ANGELSCRIPT_RS_OBJECT_H

BEGIN_AS_NAMESPACE

class asIScriptObject {
public:
    int AddRef() const { return asObject_AddRef(self()); }
    int Release() const { return asObject_Release(self()); }
    asILockableSharedBool *GetWeakRefFlag() const { return asObject_GetWeakRefFlag(self()); }
    asIScriptEngine *GetEngine() const { return asObject_GetEngine(self()); }
    int GetTypeId() const { return asObject_GetTypeId(self()); }
    asITypeInfo *GetObjectType() const { return asObject_GetObjectType(self()); }
    int CopyFrom(const asIScriptObject *other) { return asObject_CopyFrom(self(), other); }
    void *SetUserData(void *data, asPWORD type = 0) { return asObject_SetUserData(self(), data, type); }
    void *GetUserData(asPWORD type = 0) const { return asObject_GetUserData(self(), type); }

    // Members
    asUINT GetPropertyCount() const { return asObject_GetPropertyCount(self()); }
    int GetPropertyTypeId(asUINT index) const { return asObject_GetPropertyTypeId(self(), index); }
    const char *GetPropertyName(asUINT index) const { return asObject_GetPropertyName(self(), index); }
    void *GetAddressOfProperty(asUINT index) { return asObject_GetAddressOfProperty(self(), index); }

protected:
    ~asIScriptObject() = default;

private:
    asIScriptObject *self() const { return const_cast<asIScriptObject *>(this); }
};

END_AS_NAMESPACE

#endif
