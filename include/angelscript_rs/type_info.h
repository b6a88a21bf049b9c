// asITypeInfo: a class, a registered type, an enum, a typedef or a funcdef. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_TYPE_INFO_H
#define ANGELSCRIPT_RS_TYPE_INFO_H

BEGIN_AS_NAMESPACE

class asITypeInfo {
public:
    int AddRef() const { return asTypeInfo_AddRef(self()); }
    int Release() const { return asTypeInfo_Release(self()); }
    asIScriptEngine *GetEngine() const { return asTypeInfo_GetEngine(self()); }
    asIScriptModule *GetModule() const { return asTypeInfo_GetModule(self()); }
    const char *GetConfigGroup() const { return asTypeInfo_GetConfigGroup(self()); }
    asDWORD GetAccessMask() const { return asTypeInfo_GetAccessMask(self()); }
    const char *GetName() const { return asTypeInfo_GetName(self()); }
    const char *GetNamespace() const { return asTypeInfo_GetNamespace(self()); }
    asQWORD GetFlags() const { return asTypeInfo_GetFlags(self()); }
    asUINT GetSize() const { return asTypeInfo_GetSize(self()); }
    int GetTypeId() const { return asTypeInfo_GetTypeId(self()); }
    void *SetUserData(void *data, asPWORD type = 0) { return asTypeInfo_SetUserData(self(), data, type); }
    void *GetUserData(asPWORD type = 0) const { return asTypeInfo_GetUserData(self(), type); }

    // Related types
    asITypeInfo *GetBaseType() const { return asTypeInfo_GetBaseType(self()); }
    bool DerivesFrom(const asITypeInfo *base) const { return asTypeInfo_DerivesFrom(self(), base); }
    asUINT GetInterfaceCount() const { return asTypeInfo_GetInterfaceCount(self()); }
    asITypeInfo *GetInterface(asUINT index) const { return asTypeInfo_GetInterface(self(), index); }
    bool Implements(const asITypeInfo *type) const { return asTypeInfo_Implements(self(), type); }
    asUINT GetSubTypeCount() const { return asTypeInfo_GetSubTypeCount(self()); }
    int GetSubTypeId(asUINT index = 0) const { return asTypeInfo_GetSubTypeId(self(), index); }
    asITypeInfo *GetSubType(asUINT index = 0) const { return asTypeInfo_GetSubType(self(), index); }
    asUINT GetChildFuncdefCount() const { return asTypeInfo_GetChildFuncdefCount(self()); }
    asITypeInfo *GetChildFuncdef(asUINT index) const { return asTypeInfo_GetChildFuncdef(self(), index); }
    asITypeInfo *GetParentType() const { return asTypeInfo_GetParentType(self()); }

    // Members
    asUINT GetFactoryCount() const { return asTypeInfo_GetFactoryCount(self()); }
    asIScriptFunction *GetFactoryByIndex(asUINT index) const {
        return asTypeInfo_GetFactoryByIndex(self(), index);
    }
    asIScriptFunction *GetFactoryByDecl(const char *declaration) const {
        return asTypeInfo_GetFactoryByDecl(self(), declaration);
    }
    asUINT GetMethodCount() const { return asTypeInfo_GetMethodCount(self()); }
    asIScriptFunction *GetMethodByIndex(asUINT index, bool getVirtual = true) const {
        return asTypeInfo_GetMethodByIndex(self(), index, getVirtual);
    }
    asIScriptFunction *GetMethodByName(const char *name, bool getVirtual = true) const {
        return asTypeInfo_GetMethodByName(self(), name, getVirtual);
    }
    asIScriptFunction *GetMethodByDecl(const char *declaration, bool getVirtual = true) const {
        return asTypeInfo_GetMethodByDecl(self(), declaration, getVirtual);
    }
    asUINT GetPropertyCount() const { return asTypeInfo_GetPropertyCount(self()); }
    int GetProperty(asUINT index, const char **name, int *typeId = nullptr, bool *isPrivate = nullptr,
                    bool *isProtected = nullptr, int *offset = nullptr, bool *isReference = nullptr,
                    asDWORD *accessMask = nullptr, int *compositeOffset = nullptr,
                    bool *isCompositeIndirect = nullptr, bool *isConst = nullptr) const {
        return asTypeInfo_GetProperty(self(), index, name, typeId, isPrivate, isProtected, offset,
                                      isReference, accessMask, compositeOffset, isCompositeIndirect, isConst);
    }
    const char *GetPropertyDeclaration(asUINT index, bool includeNamespace = false) const {
        return asTypeInfo_GetPropertyDeclaration(self(), index, includeNamespace);
    }
    asUINT GetBehaviourCount() const { return asTypeInfo_GetBehaviourCount(self()); }
    asIScriptFunction *GetBehaviourByIndex(asUINT index, asEBehaviours *behaviour) const {
        return asTypeInfo_GetBehaviourByIndex(self(), index,
                                              as_detail::EnumOut<asEBehaviours, int>(behaviour));
    }

    // Enums, typedefs and funcdefs
    asUINT GetEnumValueCount() const { return asTypeInfo_GetEnumValueCount(self()); }
    const char *GetEnumValueByIndex(asUINT index, int *value) const {
        return GetEnumValueByIndex<int>(index, value);
    }
    // A template, so that a literal null still picks the overload above.
    template <class Number, class = typename std::enable_if<std::is_integral<Number>::value>::type>
    const char *GetEnumValueByIndex(asUINT index, Number *value) const {
        asINT64 wide = 0;
        const char *name = asTypeInfo_GetEnumValueByIndex(self(), index, &wide);
        if (name && value) *value = static_cast<Number>(wide);
        return name;
    }
    int GetUnderlyingTypeId() const { return asTypeInfo_GetUnderlyingTypeId(self()); }
    int GetTypedefTypeId() const { return asTypeInfo_GetTypedefTypeId(self()); }
    asIScriptFunction *GetFuncdefSignature() const { return asTypeInfo_GetFuncdefSignature(self()); }

protected:
    ~asITypeInfo() = default;

private:
    asITypeInfo *self() const { return const_cast<asITypeInfo *>(this); }
};

END_AS_NAMESPACE

#endif
