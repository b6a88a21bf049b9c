// asIScriptEngine: what the host registers, and the modules that use it. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_ENGINE_H
#define ANGELSCRIPT_RS_ENGINE_H

BEGIN_AS_NAMESPACE

class asIScriptEngine {
public:
    int AddRef() const { return api().asEngine_AddRef(self()); }
    int Release() const { return call()->asEngine_Release(self()); }
    int ShutDownAndRelease() { return call()->asEngine_ShutDownAndRelease(self()); }
    int SetEngineProperty(asEEngineProp property, asPWORD value) {
        return call()->asEngine_SetEngineProperty(self(), property, value);
    }
    asPWORD GetEngineProperty(asEEngineProp property) const {
        return api().asEngine_GetEngineProperty(self(), property);
    }
    void *SetUserData(void *data, asPWORD type = 0) { return api().asEngine_SetUserData(self(), data, type); }
    void *GetUserData(asPWORD type = 0) const { return api().asEngine_GetUserData(self(), type); }

    // Messages
    int SetMessageCallback(const asSFuncPtr &callback, void *object, asDWORD callConv) {
        return as_detail::CallSettingCallback(api())->asEngine_SetMessageCallbackEx(
            self(), as_detail::Native(callback), object, callConv);
    }
    int GetMessageCallback(asSFuncPtr *callback, void **object, asDWORD *callConv) {
        asSNativeFunction native = asSNativeFunction();
        const int result = api().asEngine_GetMessageCallback(self(), &native, object, callConv);
        if (result >= 0 && callback) *callback = as_detail::fromNative(native);
        return result;
    }
    int ClearMessageCallback() { return call()->asEngine_ClearMessageCallback(self()); }
    int WriteMessage(const char *section, int row, int column, asEMsgType type, const char *message) {
        return call()->asEngine_WriteMessage(self(), section, row, column, type, message);
    }

    // Registering
    AS_RS_NOINLINE int RegisterGlobalFunction(const char *declaration, const asSFuncPtr &function,
                                              asDWORD callConv, void *auxiliary = nullptr) {
        return call()->asEngine_RegisterGlobalFunctionEx(self(), declaration, as_detail::Native(function),
                                                         callConv, auxiliary);
    }
    AS_RS_NOINLINE int RegisterGlobalProperty(const char *declaration, void *address) {
        return call()->asEngine_RegisterGlobalProperty(self(), declaration, address);
    }
    AS_RS_NOINLINE int RegisterObjectType(const char *name, int byteSize, asQWORD flags) {
        return call()->asEngine_RegisterObjectType(self(), name, byteSize, flags);
    }
    AS_RS_NOINLINE int RegisterObjectProperty(const char *type, const char *declaration, int byteOffset,
                                              int compositeOffset = 0, bool isCompositeIndirect = false) {
        return call()->asEngine_RegisterObjectProperty(self(), type, declaration, byteOffset, compositeOffset,
                                                       isCompositeIndirect);
    }
    AS_RS_NOINLINE int RegisterObjectMethod(const char *type, const char *declaration,
                                            const asSFuncPtr &function, asDWORD callConv,
                                            void *auxiliary = nullptr, int compositeOffset = 0,
                                            bool isCompositeIndirect = false) {
        return call()->asEngine_RegisterObjectMethodEx(self(), type, declaration, as_detail::Native(function),
                                                       callConv, auxiliary, compositeOffset,
                                                       isCompositeIndirect);
    }
    AS_RS_NOINLINE int RegisterObjectBehaviour(const char *type, asEBehaviours behaviour,
                                               const char *declaration, const asSFuncPtr &function,
                                               asDWORD callConv, void *auxiliary = nullptr,
                                               int compositeOffset = 0, bool isCompositeIndirect = false) {
        return call()->asEngine_RegisterObjectBehaviourEx(self(), type, behaviour, declaration,
                                                          as_detail::Native(function), callConv, auxiliary,
                                                          compositeOffset, isCompositeIndirect);
    }
    AS_RS_NOINLINE int RegisterInterface(const char *name) {
        return call()->asEngine_RegisterInterface(self(), name);
    }
    AS_RS_NOINLINE int RegisterInterfaceMethod(const char *type, const char *declaration) {
        return call()->asEngine_RegisterInterfaceMethod(self(), type, declaration);
    }
    AS_RS_NOINLINE int RegisterStringFactory(const char *type, asIStringFactory *factory) {
        const asSStringFactory callbacks = as_detail::callbacksOf(factory);
        return as_detail::CallSettingCallback(api())->asEngine_RegisterStringFactory(
            self(), type, factory ? &callbacks : nullptr);
    }
    AS_RS_NOINLINE int RegisterDefaultArrayType(const char *type) {
        return call()->asEngine_RegisterDefaultArrayType(self(), type);
    }
    AS_RS_NOINLINE int RegisterEnum(const char *name, const char *underlyingType = "int32") {
        return call()->asEngine_RegisterEnum(self(), name, underlyingType);
    }
    AS_RS_NOINLINE int RegisterEnumValue(const char *type, const char *name, asINT64 value) {
        return call()->asEngine_RegisterEnumValue(self(), type, name, value);
    }
    AS_RS_NOINLINE int RegisterFuncdef(const char *declaration) {
        return call()->asEngine_RegisterFuncdef(self(), declaration);
    }
    AS_RS_NOINLINE int RegisterTypedef(const char *name, const char *type) {
        return call()->asEngine_RegisterTypedef(self(), name, type);
    }
    int BeginConfigGroup(const char *name) { return call()->asEngine_BeginConfigGroup(self(), name); }
    int EndConfigGroup() { return call()->asEngine_EndConfigGroup(self()); }
    int RemoveConfigGroup(const char *name) { return call()->asEngine_RemoveConfigGroup(self(), name); }
    asDWORD SetDefaultAccessMask(asDWORD mask) { return call()->asEngine_SetDefaultAccessMask(self(), mask); }
    AS_RS_NOINLINE int SetDefaultNamespace(const char *nameSpace) {
        return call()->asEngine_SetDefaultNamespace(self(), nameSpace);
    }
    const char *GetDefaultNamespace() const { return api().asEngine_GetDefaultNamespace(self()); }
    int SetTranslateAppExceptionCallback(const asSFuncPtr &callback, void *object, int callConv) {
        return as_detail::CallSettingCallback(api())->asEngine_SetTranslateAppExceptionCallback(
            self(), as_detail::Native(callback), object, static_cast<asDWORD>(callConv));
    }

    // What was registered
    asUINT GetGlobalFunctionCount() const { return api().asEngine_GetGlobalFunctionCount(self()); }
    asIScriptFunction *GetGlobalFunctionByIndex(asUINT index) const {
        return api().asEngine_GetGlobalFunctionByIndex(self(), index);
    }
    asIScriptFunction *GetGlobalFunctionByDecl(const char *declaration) const {
        return call()->asEngine_GetGlobalFunctionByDecl(self(), declaration);
    }
    asUINT GetGlobalPropertyCount() const { return api().asEngine_GetGlobalPropertyCount(self()); }
    int GetGlobalPropertyByIndex(asUINT index, const char **name, const char **nameSpace = nullptr,
                                 int *typeId = nullptr, bool *isConst = nullptr,
                                 const char **configGroup = nullptr, void **address = nullptr,
                                 asDWORD *accessMask = nullptr) const {
        return api().asEngine_GetGlobalPropertyByIndex(self(), index, name, nameSpace, typeId, isConst,
                                                       configGroup, address, accessMask);
    }
    int GetGlobalPropertyIndexByName(const char *name) const {
        return call()->asEngine_GetGlobalPropertyIndexByName(self(), name);
    }
    int GetGlobalPropertyIndexByDecl(const char *declaration) const {
        return call()->asEngine_GetGlobalPropertyIndexByDecl(self(), declaration);
    }
    asUINT GetObjectTypeCount() const { return api().asEngine_GetObjectTypeCount(self()); }
    asITypeInfo *GetObjectTypeByIndex(asUINT index) const {
        return api().asEngine_GetObjectTypeByIndex(self(), index);
    }
    int GetStringFactory(asDWORD *typeModifiers = nullptr, asIStringFactory **factory = nullptr) const {
        void *object = nullptr;
        const int typeId = api().asEngine_GetStringFactory(self(), typeModifiers, &object);
        if (factory) *factory = static_cast<asIStringFactory *>(object);
        return typeId;
    }
    int GetStringFactoryReturnTypeId(asDWORD *flags = nullptr) const { return GetStringFactory(flags); }
    int GetDefaultArrayTypeId() const { return api().asEngine_GetDefaultArrayTypeId(self()); }
    asUINT GetEnumCount() const { return api().asEngine_GetEnumCount(self()); }
    asITypeInfo *GetEnumByIndex(asUINT index) const { return api().asEngine_GetEnumByIndex(self(), index); }
    asUINT GetFuncdefCount() const { return api().asEngine_GetFuncdefCount(self()); }
    asITypeInfo *GetFuncdefByIndex(asUINT index) const {
        return api().asEngine_GetFuncdefByIndex(self(), index);
    }
    asUINT GetTypedefCount() const { return api().asEngine_GetTypedefCount(self()); }
    asITypeInfo *GetTypedefByIndex(asUINT index) const {
        return api().asEngine_GetTypedefByIndex(self(), index);
    }

    // Modules, functions and types
    asIScriptModule *GetModule(const char *name, asEGMFlags flag = asGM_ONLY_IF_EXISTS) {
        return call()->asEngine_GetModule(self(), name, flag);
    }
    int DiscardModule(const char *name) { return call()->asEngine_DiscardModule(self(), name); }
    asUINT GetModuleCount() const { return api().asEngine_GetModuleCount(self()); }
    asIScriptModule *GetModuleByIndex(asUINT index) const {
        return api().asEngine_GetModuleByIndex(self(), index);
    }
    int GetLastFunctionId() const { return api().asEngine_GetLastFunctionId(self()); }
    asIScriptFunction *GetFunctionById(int id) const { return api().asEngine_GetFunctionById(self(), id); }
    int GetTypeIdByDecl(const char *declaration) const {
        return call()->asEngine_GetTypeIdByDecl(self(), declaration);
    }
    const char *GetTypeDeclaration(int typeId, bool includeNamespace = false) const {
        return api().asEngine_GetTypeDeclaration(self(), typeId, includeNamespace);
    }
    int GetSizeOfPrimitiveType(int typeId) const {
        return api().asEngine_GetSizeOfPrimitiveType(self(), typeId);
    }
    asITypeInfo *GetTypeInfoById(int typeId) const { return api().asEngine_GetTypeInfoById(self(), typeId); }
    asITypeInfo *GetTypeInfoByName(const char *name) const {
        return call()->asEngine_GetTypeInfoByName(self(), name);
    }
    asITypeInfo *GetTypeInfoByDecl(const char *declaration) const {
        return call()->asEngine_GetTypeInfoByDecl(self(), declaration);
    }
    asETokenClass ParseToken(const char *text, size_t length = 0, asUINT *tokenLength = nullptr) const {
        return static_cast<asETokenClass>(api().asEngine_ParseToken(self(), text, length, tokenLength));
    }

    // Contexts
    asIScriptContext *CreateContext() { return call()->asEngine_CreateContext(self()); }
    asIScriptContext *RequestContext() { return call()->asEngine_RequestContext(self()); }
    void ReturnContext(asIScriptContext *context) { call()->asEngine_ReturnContext(self(), context); }
    int SetContextCallbacks(asREQUESTCONTEXTFUNC_t request, asRETURNCONTEXTFUNC_t giveBack,
                            void *param = nullptr) {
        return as_detail::CallSettingCallback(api())->asEngine_SetContextCallbacks(self(), request, giveBack,
                                                                                   param);
    }

    // Objects of any type
    void *CreateScriptObject(const asITypeInfo *type) {
        return call()->asEngine_CreateScriptObject(self(), type);
    }
    void *CreateScriptObjectCopy(void *object, const asITypeInfo *type) {
        return call()->asEngine_CreateScriptObjectCopy(self(), object, type);
    }
    void *CreateUninitializedScriptObject(const asITypeInfo *type) {
        return call()->asEngine_CreateUninitializedScriptObject(self(), type);
    }
    asIScriptFunction *CreateDelegate(asIScriptFunction *method, void *object) {
        return call()->asEngine_CreateDelegate(self(), method, object);
    }
    int AssignScriptObject(void *target, void *source, const asITypeInfo *type) {
        return call()->asEngine_AssignScriptObject(self(), target, source, type);
    }
    void ReleaseScriptObject(void *object, const asITypeInfo *type) {
        call()->asEngine_ReleaseScriptObject(self(), object, type);
    }
    void AddRefScriptObject(void *object, const asITypeInfo *type) {
        call()->asEngine_AddRefScriptObject(self(), object, type);
    }
    int RefCastObject(void *object, asITypeInfo *from, asITypeInfo *to, void **result,
                      bool onlyImplicit = false) {
        return call()->asEngine_RefCastObject(self(), object, from, to, result, onlyImplicit);
    }
    asILockableSharedBool *GetWeakRefFlagOfScriptObject(void *object, const asITypeInfo *type) const {
        return call()->asEngine_GetWeakRefFlagOfScriptObject(self(), object, type);
    }

    // The cycle collector
    int GarbageCollect(asDWORD flags = asGC_FULL_CYCLE, asUINT steps = 1) {
        return call()->asEngine_GarbageCollect(self(), flags, steps);
    }
    void GetGCStatistics(asUINT *currentSize, asUINT *totalDestroyed = nullptr,
                         asUINT *totalDetected = nullptr, asUINT *newObjects = nullptr,
                         asUINT *totalNewDestroyed = nullptr) const {
        api().asEngine_GetGCStatistics(self(), currentSize, totalDestroyed, totalDetected, newObjects,
                                       totalNewDestroyed);
    }
    int NotifyGarbageCollectorOfNewObject(void *object, asITypeInfo *type) {
        return call()->asEngine_NotifyGarbageCollectorOfNewObject(self(), object, type);
    }
    int GetObjectInGC(asUINT index, asUINT *sequenceNumber = nullptr, void **object = nullptr,
                      asITypeInfo **type = nullptr) {
        return api().asEngine_GetObjectInGC(self(), index, sequenceNumber, object, type);
    }
    void GCEnumCallback(void *reference) { api().asEngine_GCEnumCallback(self(), reference); }
    void ForwardGCEnumReferences(void *value, asITypeInfo *type) {
        call()->asEngine_ForwardGCEnumReferences(self(), value, type);
    }
    void ForwardGCReleaseReferences(void *value, asITypeInfo *type) {
        call()->asEngine_ForwardGCReleaseReferences(self(), value, type);
    }
    void SetCircularRefDetectedCallback(asCIRCULARREFFUNC_t callback, void *param = nullptr) {
        as_detail::CallSettingCallback(api())->asEngine_SetCircularRefDetectedCallback(self(), callback,
                                                                                       param);
    }

    // Cleaning up user data
    void SetEngineUserDataCleanupCallback(asCLEANENGINEFUNC_t callback, asPWORD type = 0) {
        as_detail::CallSettingCallback(api())->asEngine_SetEngineUserDataCleanupCallback(self(), callback,
                                                                                         type);
    }
    void SetModuleUserDataCleanupCallback(asCLEANMODULEFUNC_t callback, asPWORD type = 0) {
        as_detail::CallSettingCallback(api())->asEngine_SetModuleUserDataCleanupCallback(self(), callback,
                                                                                         type);
    }
    void SetContextUserDataCleanupCallback(asCLEANCONTEXTFUNC_t callback, asPWORD type = 0) {
        as_detail::CallSettingCallback(api())->asEngine_SetContextUserDataCleanupCallback(self(), callback,
                                                                                          type);
    }
    void SetFunctionUserDataCleanupCallback(asCLEANFUNCTIONFUNC_t callback, asPWORD type = 0) {
        as_detail::CallSettingCallback(api())->asEngine_SetFunctionUserDataCleanupCallback(self(), callback,
                                                                                           type);
    }
    void SetTypeInfoUserDataCleanupCallback(asCLEANTYPEINFOFUNC_t callback, asPWORD type = 0) {
        as_detail::CallSettingCallback(api())->asEngine_SetTypeInfoUserDataCleanupCallback(self(), callback,
                                                                                           type);
    }
    void SetScriptObjectUserDataCleanupCallback(asCLEANSCRIPTOBJECTFUNC_t callback, asPWORD type = 0) {
        as_detail::CallSettingCallback(api())->asEngine_SetScriptObjectUserDataCleanupCallback(
            self(), callback, type);
    }

    // Additions to the original's interface
    int SetMemoryLimit(size_t bytes) { return call()->asEngine_SetMemoryLimit(self(), bytes); }
    size_t GetMemoryUsed() const { return api().asEngine_GetMemoryUsed(self()); }
    int GarbageCollectFor(asUINT microseconds) {
        return call()->asEngine_GarbageCollectFor(self(), microseconds);
    }
    asQWORD GetGCWork() const { return api().asEngine_GetGCWork(self()); }
    int SetDestructionLimit(asUINT objects) { return call()->asEngine_SetDestructionLimit(self(), objects); }
    int SetBudget(const asSBudget *budget) { return call()->asEngine_SetBudget(self(), budget); }
    int SetMessageStyle(asEMessageStyle style) { return call()->asEngine_SetMessageStyle(self(), style); }

    // A plug-in JIT works on the original's bytecode, so setting one fails with a message.
    int SetJITCompiler(asIJITCompilerAbstract *compiler) {
        return call()->asEngine_SetJITCompiler(self(), compiler);
    }
    asIJITCompilerAbstract *GetJITCompiler() const { return nullptr; }

protected:
    ~asIScriptEngine() = default;

private:
    asIScriptEngine *self() const { return const_cast<asIScriptEngine *>(this); }
    const asSApi &api() const { return *as_detail::rememberedApi(&as_detail::apiOf(this)); }
    as_detail::Call call() const { return as_detail::Call(api()); }
};

END_AS_NAMESPACE

#endif
