// asIScriptEngine: what the host registers, and the modules that use it. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_ENGINE_H
#define ANGELSCRIPT_RS_ENGINE_H

BEGIN_AS_NAMESPACE

class asIScriptEngine {
public:
    int AddRef() const { return asEngine_AddRef(self()); }
    int Release() const { return asEngine_Release(self()); }
    int ShutDownAndRelease() { return asEngine_ShutDownAndRelease(self()); }
    int SetEngineProperty(asEEngineProp property, asPWORD value) {
        return asEngine_SetEngineProperty(self(), property, value);
    }
    asPWORD GetEngineProperty(asEEngineProp property) const {
        return asEngine_GetEngineProperty(self(), property);
    }
    void *SetUserData(void *data, asPWORD type = 0) { return asEngine_SetUserData(self(), data, type); }
    void *GetUserData(asPWORD type = 0) const { return asEngine_GetUserData(self(), type); }

    // Messages
    int SetMessageCallback(const asSFuncPtr &callback, void *object, asDWORD callConv) {
        return asEngine_SetMessageCallbackEx(self(), as_detail::Native(callback), object, callConv);
    }
    int GetMessageCallback(asSFuncPtr *callback, void **object, asDWORD *callConv) {
        asSNativeFunction native = asSNativeFunction();
        const int result = asEngine_GetMessageCallback(self(), &native, object, callConv);
        if (result >= 0 && callback) *callback = as_detail::fromNative(native);
        return result;
    }
    int ClearMessageCallback() { return asEngine_ClearMessageCallback(self()); }
    int WriteMessage(const char *section, int row, int column, asEMsgType type, const char *message) {
        return asEngine_WriteMessage(self(), section, row, column, type, message);
    }

    // Registering
    int RegisterGlobalFunction(const char *declaration, const asSFuncPtr &function, asDWORD callConv,
                               void *auxiliary = nullptr) {
        return asEngine_RegisterGlobalFunctionEx(self(), declaration, as_detail::Native(function), callConv,
                                                 auxiliary);
    }
    int RegisterGlobalProperty(const char *declaration, void *address) {
        return asEngine_RegisterGlobalProperty(self(), declaration, address);
    }
    int RegisterObjectType(const char *name, int byteSize, asQWORD flags) {
        return asEngine_RegisterObjectType(self(), name, byteSize, flags);
    }
    int RegisterObjectProperty(const char *type, const char *declaration, int byteOffset,
                               int compositeOffset = 0, bool isCompositeIndirect = false) {
        return asEngine_RegisterObjectProperty(self(), type, declaration, byteOffset, compositeOffset,
                                               isCompositeIndirect);
    }
    int RegisterObjectMethod(const char *type, const char *declaration, const asSFuncPtr &function,
                             asDWORD callConv, void *auxiliary = nullptr, int compositeOffset = 0,
                             bool isCompositeIndirect = false) {
        return asEngine_RegisterObjectMethodEx(self(), type, declaration, as_detail::Native(function),
                                               callConv, auxiliary, compositeOffset, isCompositeIndirect);
    }
    int RegisterObjectBehaviour(const char *type, asEBehaviours behaviour, const char *declaration,
                                const asSFuncPtr &function, asDWORD callConv, void *auxiliary = nullptr,
                                int compositeOffset = 0, bool isCompositeIndirect = false) {
        return asEngine_RegisterObjectBehaviourEx(self(), type, behaviour, declaration,
                                                  as_detail::Native(function), callConv, auxiliary,
                                                  compositeOffset, isCompositeIndirect);
    }
    int RegisterInterface(const char *name) { return asEngine_RegisterInterface(self(), name); }
    int RegisterInterfaceMethod(const char *type, const char *declaration) {
        return asEngine_RegisterInterfaceMethod(self(), type, declaration);
    }
    int RegisterStringFactory(const char *type, asIStringFactory *factory) {
        const asSStringFactory callbacks = as_detail::callbacksOf(factory);
        return asEngine_RegisterStringFactory(self(), type, factory ? &callbacks : nullptr);
    }
    int RegisterDefaultArrayType(const char *type) { return asEngine_RegisterDefaultArrayType(self(), type); }
    int RegisterEnum(const char *name, const char *underlyingType = "int32") {
        return asEngine_RegisterEnum(self(), name, underlyingType);
    }
    int RegisterEnumValue(const char *type, const char *name, asINT64 value) {
        return asEngine_RegisterEnumValue(self(), type, name, value);
    }
    int RegisterFuncdef(const char *declaration) { return asEngine_RegisterFuncdef(self(), declaration); }
    int RegisterTypedef(const char *name, const char *type) {
        return asEngine_RegisterTypedef(self(), name, type);
    }
    int BeginConfigGroup(const char *name) { return asEngine_BeginConfigGroup(self(), name); }
    int EndConfigGroup() { return asEngine_EndConfigGroup(self()); }
    int RemoveConfigGroup(const char *name) { return asEngine_RemoveConfigGroup(self(), name); }
    asDWORD SetDefaultAccessMask(asDWORD mask) { return asEngine_SetDefaultAccessMask(self(), mask); }
    int SetDefaultNamespace(const char *nameSpace) { return asEngine_SetDefaultNamespace(self(), nameSpace); }
    const char *GetDefaultNamespace() const { return asEngine_GetDefaultNamespace(self()); }
    int SetTranslateAppExceptionCallback(const asSFuncPtr &callback, void *object, int callConv) {
        return asEngine_SetTranslateAppExceptionCallback(self(), as_detail::Native(callback), object,
                                                         callConv);
    }

    // What was registered
    asUINT GetGlobalFunctionCount() const { return asEngine_GetGlobalFunctionCount(self()); }
    asIScriptFunction *GetGlobalFunctionByIndex(asUINT index) const {
        return asEngine_GetGlobalFunctionByIndex(self(), index);
    }
    asIScriptFunction *GetGlobalFunctionByDecl(const char *declaration) const {
        return asEngine_GetGlobalFunctionByDecl(self(), declaration);
    }
    asUINT GetGlobalPropertyCount() const { return asEngine_GetGlobalPropertyCount(self()); }
    int GetGlobalPropertyByIndex(asUINT index, const char **name, const char **nameSpace = nullptr,
                                 int *typeId = nullptr, bool *isConst = nullptr,
                                 const char **configGroup = nullptr, void **address = nullptr,
                                 asDWORD *accessMask = nullptr) const {
        return asEngine_GetGlobalPropertyByIndex(self(), index, name, nameSpace, typeId, isConst, configGroup,
                                                 address, accessMask);
    }
    int GetGlobalPropertyIndexByName(const char *name) const {
        return asEngine_GetGlobalPropertyIndexByName(self(), name);
    }
    int GetGlobalPropertyIndexByDecl(const char *declaration) const {
        return asEngine_GetGlobalPropertyIndexByDecl(self(), declaration);
    }
    asUINT GetObjectTypeCount() const { return asEngine_GetObjectTypeCount(self()); }
    asITypeInfo *GetObjectTypeByIndex(asUINT index) const {
        return asEngine_GetObjectTypeByIndex(self(), index);
    }
    int GetStringFactory(asDWORD *typeModifiers = nullptr, asIStringFactory **factory = nullptr) const {
        void *object = nullptr;
        const int typeId = asEngine_GetStringFactory(self(), typeModifiers, &object);
        if (factory) *factory = static_cast<asIStringFactory *>(object);
        return typeId;
    }
    int GetStringFactoryReturnTypeId(asDWORD *flags = nullptr) const { return GetStringFactory(flags); }
    int GetDefaultArrayTypeId() const { return asEngine_GetDefaultArrayTypeId(self()); }
    asUINT GetEnumCount() const { return asEngine_GetEnumCount(self()); }
    asITypeInfo *GetEnumByIndex(asUINT index) const { return asEngine_GetEnumByIndex(self(), index); }
    asUINT GetFuncdefCount() const { return asEngine_GetFuncdefCount(self()); }
    asITypeInfo *GetFuncdefByIndex(asUINT index) const { return asEngine_GetFuncdefByIndex(self(), index); }
    asUINT GetTypedefCount() const { return asEngine_GetTypedefCount(self()); }
    asITypeInfo *GetTypedefByIndex(asUINT index) const { return asEngine_GetTypedefByIndex(self(), index); }

    // Modules, functions and types
    asIScriptModule *GetModule(const char *name, asEGMFlags flag = asGM_ONLY_IF_EXISTS) {
        return asEngine_GetModule(self(), name, flag);
    }
    int DiscardModule(const char *name) { return asEngine_DiscardModule(self(), name); }
    asUINT GetModuleCount() const { return asEngine_GetModuleCount(self()); }
    asIScriptModule *GetModuleByIndex(asUINT index) const { return asEngine_GetModuleByIndex(self(), index); }
    int GetLastFunctionId() const { return asEngine_GetLastFunctionId(self()); }
    asIScriptFunction *GetFunctionById(int id) const { return asEngine_GetFunctionById(self(), id); }
    int GetTypeIdByDecl(const char *declaration) const {
        return asEngine_GetTypeIdByDecl(self(), declaration);
    }
    const char *GetTypeDeclaration(int typeId, bool includeNamespace = false) const {
        return asEngine_GetTypeDeclaration(self(), typeId, includeNamespace);
    }
    int GetSizeOfPrimitiveType(int typeId) const { return asEngine_GetSizeOfPrimitiveType(self(), typeId); }
    asITypeInfo *GetTypeInfoById(int typeId) const { return asEngine_GetTypeInfoById(self(), typeId); }
    asITypeInfo *GetTypeInfoByName(const char *name) const {
        return asEngine_GetTypeInfoByName(self(), name);
    }
    asITypeInfo *GetTypeInfoByDecl(const char *declaration) const {
        return asEngine_GetTypeInfoByDecl(self(), declaration);
    }
    asETokenClass ParseToken(const char *text, size_t length = 0, asUINT *tokenLength = nullptr) const {
        return static_cast<asETokenClass>(asEngine_ParseToken(self(), text, length, tokenLength));
    }

    // Contexts
    asIScriptContext *CreateContext() { return asEngine_CreateContext(self()); }
    asIScriptContext *RequestContext() { return asEngine_RequestContext(self()); }
    void ReturnContext(asIScriptContext *context) { asEngine_ReturnContext(self(), context); }
    int SetContextCallbacks(asREQUESTCONTEXTFUNC_t request, asRETURNCONTEXTFUNC_t giveBack,
                            void *param = nullptr) {
        return asEngine_SetContextCallbacks(self(), request, giveBack, param);
    }

    // Objects of any type
    void *CreateScriptObject(const asITypeInfo *type) { return asEngine_CreateScriptObject(self(), type); }
    void *CreateScriptObjectCopy(void *object, const asITypeInfo *type) {
        return asEngine_CreateScriptObjectCopy(self(), object, type);
    }
    void *CreateUninitializedScriptObject(const asITypeInfo *type) {
        return asEngine_CreateUninitializedScriptObject(self(), type);
    }
    asIScriptFunction *CreateDelegate(asIScriptFunction *method, void *object) {
        return asEngine_CreateDelegate(self(), method, object);
    }
    int AssignScriptObject(void *target, void *source, const asITypeInfo *type) {
        return asEngine_AssignScriptObject(self(), target, source, type);
    }
    void ReleaseScriptObject(void *object, const asITypeInfo *type) {
        asEngine_ReleaseScriptObject(self(), object, type);
    }
    void AddRefScriptObject(void *object, const asITypeInfo *type) {
        asEngine_AddRefScriptObject(self(), object, type);
    }
    int RefCastObject(void *object, asITypeInfo *from, asITypeInfo *to, void **result,
                      bool onlyImplicit = false) {
        return asEngine_RefCastObject(self(), object, from, to, result, onlyImplicit);
    }
    asILockableSharedBool *GetWeakRefFlagOfScriptObject(void *object, const asITypeInfo *type) const {
        return asEngine_GetWeakRefFlagOfScriptObject(self(), object, type);
    }

    // The cycle collector
    int GarbageCollect(asDWORD flags = asGC_FULL_CYCLE, asUINT steps = 1) {
        return asEngine_GarbageCollect(self(), flags, steps);
    }
    void GetGCStatistics(asUINT *currentSize, asUINT *totalDestroyed = nullptr,
                         asUINT *totalDetected = nullptr, asUINT *newObjects = nullptr,
                         asUINT *totalNewDestroyed = nullptr) const {
        asEngine_GetGCStatistics(self(), currentSize, totalDestroyed, totalDetected, newObjects,
                                 totalNewDestroyed);
    }
    int NotifyGarbageCollectorOfNewObject(void *object, asITypeInfo *type) {
        return asEngine_NotifyGarbageCollectorOfNewObject(self(), object, type);
    }
    int GetObjectInGC(asUINT index, asUINT *sequenceNumber = nullptr, void **object = nullptr,
                      asITypeInfo **type = nullptr) {
        return asEngine_GetObjectInGC(self(), index, sequenceNumber, object, type);
    }
    void GCEnumCallback(void *reference) { asEngine_GCEnumCallback(self(), reference); }
    void ForwardGCEnumReferences(void *value, asITypeInfo *type) {
        asEngine_ForwardGCEnumReferences(self(), value, type);
    }
    void ForwardGCReleaseReferences(void *value, asITypeInfo *type) {
        asEngine_ForwardGCReleaseReferences(self(), value, type);
    }
    void SetCircularRefDetectedCallback(asCIRCULARREFFUNC_t callback, void *param = nullptr) {
        asEngine_SetCircularRefDetectedCallback(self(), callback, param);
    }

    // Cleaning up user data
    void SetEngineUserDataCleanupCallback(asCLEANENGINEFUNC_t callback, asPWORD type = 0) {
        asEngine_SetEngineUserDataCleanupCallback(self(), callback, type);
    }
    void SetModuleUserDataCleanupCallback(asCLEANMODULEFUNC_t callback, asPWORD type = 0) {
        asEngine_SetModuleUserDataCleanupCallback(self(), callback, type);
    }
    void SetContextUserDataCleanupCallback(asCLEANCONTEXTFUNC_t callback, asPWORD type = 0) {
        asEngine_SetContextUserDataCleanupCallback(self(), callback, type);
    }
    void SetFunctionUserDataCleanupCallback(asCLEANFUNCTIONFUNC_t callback, asPWORD type = 0) {
        asEngine_SetFunctionUserDataCleanupCallback(self(), callback, type);
    }
    void SetTypeInfoUserDataCleanupCallback(asCLEANTYPEINFOFUNC_t callback, asPWORD type = 0) {
        asEngine_SetTypeInfoUserDataCleanupCallback(self(), callback, type);
    }
    void SetScriptObjectUserDataCleanupCallback(asCLEANSCRIPTOBJECTFUNC_t callback, asPWORD type = 0) {
        asEngine_SetScriptObjectUserDataCleanupCallback(self(), callback, type);
    }

    // Additions to the original's interface
    int SetMemoryLimit(size_t bytes) { return asEngine_SetMemoryLimit(self(), bytes); }
    size_t GetMemoryUsed() const { return asEngine_GetMemoryUsed(self()); }
    int SetBudget(const asSBudget *budget) { return asEngine_SetBudget(self(), budget); }
    int SetMessageStyle(asEMessageStyle style) { return asEngine_SetMessageStyle(self(), style); }

    // A plug-in JIT works on the original's bytecode, so setting one fails with a message.
    int SetJITCompiler(asIJITCompilerAbstract *compiler) { return asEngine_SetJITCompiler(self(), compiler); }
    asIJITCompilerAbstract *GetJITCompiler() const { return nullptr; }

protected:
    ~asIScriptEngine() = default;

private:
    asIScriptEngine *self() const { return const_cast<asIScriptEngine *>(this); }
};

END_AS_NAMESPACE

#endif
