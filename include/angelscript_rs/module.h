// asIScriptModule: scripts that are built together. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_MODULE_H
#define ANGELSCRIPT_RS_MODULE_H

BEGIN_AS_NAMESPACE

class asIScriptModule {
public:
    asIScriptEngine *GetEngine() const { return asModule_GetEngine(self()); }
    void SetName(const char *name) { asModule_SetName(self(), name); }
    const char *GetName() const { return asModule_GetName(self()); }
    void Discard() { asModule_Discard(self()); }
    void *SetUserData(void *data, asPWORD type = 0) { return asModule_SetUserData(self(), data, type); }
    void *GetUserData(asPWORD type = 0) const { return asModule_GetUserData(self(), type); }

    // Building
    int AddScriptSection(const char *name, const char *code, size_t length = 0, int lineOffset = 0) {
        return asModule_AddScriptSection(self(), name, code, length, lineOffset);
    }
    int Build() { return asModule_Build(self()); }
    int CompileFunction(const char *section, const char *code, int lineOffset, asDWORD flags,
                        asIScriptFunction **function) {
        return asModule_CompileFunction(self(), section, code, lineOffset, flags, function);
    }
    int CompileGlobalVar(const char *section, const char *code, int lineOffset) {
        return asModule_CompileGlobalVar(self(), section, code, lineOffset);
    }
    asDWORD SetAccessMask(asDWORD mask) { return asModule_SetAccessMask(self(), mask); }
    int SetDefaultNamespace(const char *nameSpace) { return asModule_SetDefaultNamespace(self(), nameSpace); }
    const char *GetDefaultNamespace() const { return asModule_GetDefaultNamespace(self()); }
    int SaveByteCode(asIBinaryStream *stream, bool stripDebugInfo = false) const {
        return asModule_SaveByteCode(self(), stream ? as_detail::writeStream : nullptr, stream,
                                     stripDebugInfo);
    }
    int LoadByteCode(asIBinaryStream *stream, bool *wasDebugInfoStripped = nullptr) {
        return asModule_LoadByteCode(self(), stream ? as_detail::readStream : nullptr, stream,
                                     wasDebugInfoStripped);
    }

    // Functions
    asUINT GetFunctionCount() const { return asModule_GetFunctionCount(self()); }
    asIScriptFunction *GetFunctionByIndex(asUINT index) const {
        return asModule_GetFunctionByIndex(self(), index);
    }
    asIScriptFunction *GetFunctionByDecl(const char *declaration) const {
        return asModule_GetFunctionByDecl(self(), declaration);
    }
    asIScriptFunction *GetFunctionByName(const char *name) const {
        return asModule_GetFunctionByName(self(), name);
    }
    int RemoveFunction(asIScriptFunction *function) { return asModule_RemoveFunction(self(), function); }

    // Global variables
    int ResetGlobalVars(asIScriptContext *context = nullptr) {
        return asModule_ResetGlobalVars(self(), context);
    }
    asUINT GetGlobalVarCount() const { return asModule_GetGlobalVarCount(self()); }
    int GetGlobalVarIndexByName(const char *name) const {
        return asModule_GetGlobalVarIndexByName(self(), name);
    }
    int GetGlobalVarIndexByDecl(const char *declaration) const {
        return asModule_GetGlobalVarIndexByDecl(self(), declaration);
    }
    const char *GetGlobalVarDeclaration(asUINT index, bool includeNamespace = false) const {
        return asModule_GetGlobalVarDeclaration(self(), index, includeNamespace);
    }
    int GetGlobalVar(asUINT index, const char **name, const char **nameSpace = nullptr, int *typeId = nullptr,
                     bool *isConst = nullptr) const {
        return asModule_GetGlobalVar(self(), index, name, nameSpace, typeId, isConst);
    }
    void *GetAddressOfGlobalVar(asUINT index) { return asModule_GetAddressOfGlobalVar(self(), index); }
    int RemoveGlobalVar(asUINT index) { return asModule_RemoveGlobalVar(self(), index); }

    // Types
    asUINT GetObjectTypeCount() const { return asModule_GetObjectTypeCount(self()); }
    asITypeInfo *GetObjectTypeByIndex(asUINT index) const {
        return asModule_GetObjectTypeByIndex(self(), index);
    }
    int GetTypeIdByDecl(const char *declaration) const {
        return asModule_GetTypeIdByDecl(self(), declaration);
    }
    asITypeInfo *GetTypeInfoByName(const char *name) const {
        return asModule_GetTypeInfoByName(self(), name);
    }
    asITypeInfo *GetTypeInfoByDecl(const char *declaration) const {
        return asModule_GetTypeInfoByDecl(self(), declaration);
    }
    asUINT GetEnumCount() const { return asModule_GetEnumCount(self()); }
    asITypeInfo *GetEnumByIndex(asUINT index) const { return asModule_GetEnumByIndex(self(), index); }
    asUINT GetTypedefCount() const { return asModule_GetTypedefCount(self()); }
    asITypeInfo *GetTypedefByIndex(asUINT index) const { return asModule_GetTypedefByIndex(self(), index); }

    // Imports
    asUINT GetImportedFunctionCount() const { return asModule_GetImportedFunctionCount(self()); }
    int GetImportedFunctionIndexByDecl(const char *declaration) const {
        return asModule_GetImportedFunctionIndexByDecl(self(), declaration);
    }
    const char *GetImportedFunctionDeclaration(asUINT index) const {
        return asModule_GetImportedFunctionDeclaration(self(), index);
    }
    const char *GetImportedFunctionSourceModule(asUINT index) const {
        return asModule_GetImportedFunctionSourceModule(self(), index);
    }
    int BindImportedFunction(asUINT index, asIScriptFunction *function) {
        return asModule_BindImportedFunction(self(), index, function);
    }
    int UnbindImportedFunction(asUINT index) { return asModule_UnbindImportedFunction(self(), index); }
    int BindAllImportedFunctions() { return asModule_BindAllImportedFunctions(self()); }
    int UnbindAllImportedFunctions() { return asModule_UnbindAllImportedFunctions(self()); }

protected:
    ~asIScriptModule() = default;

private:
    asIScriptModule *self() const { return const_cast<asIScriptModule *>(this); }
};

END_AS_NAMESPACE

#endif
