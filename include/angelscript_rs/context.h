// asIScriptContext: a stack on which scripts run. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_CONTEXT_H
#define ANGELSCRIPT_RS_CONTEXT_H

BEGIN_AS_NAMESPACE

class asIScriptContext {
public:
    int AddRef() const { return asContext_AddRef(self()); }
    int Release() const { return asContext_Release(self()); }
    asIScriptEngine *GetEngine() const { return asContext_GetEngine(self()); }
    void *SetUserData(void *data, asPWORD type = 0) { return asContext_SetUserData(self(), data, type); }
    void *GetUserData(asPWORD type = 0) const { return asContext_GetUserData(self(), type); }

    // Running
    int Prepare(asIScriptFunction *function) { return asContext_Prepare(self(), function); }
    int Unprepare() { return asContext_Unprepare(self()); }
    int Execute() { return asContext_Execute(self()); }
    int Abort() { return asContext_Abort(self()); }
    int Suspend() { return asContext_Suspend(self()); }
    asEContextState GetState() const { return static_cast<asEContextState>(asContext_GetState(self())); }
    int PushState() { return asContext_PushState(self()); }
    int PopState() { return asContext_PopState(self()); }
    bool IsNested(asUINT *depth = nullptr) const { return asContext_IsNested(self(), depth); }

    // Arguments
    int SetObject(void *object) { return asContext_SetObject(self(), object); }
    int SetArgByte(asUINT index, asBYTE value) {
        return setNumber(index, value, value, asContext_SetArgByte);
    }
    int SetArgWord(asUINT index, asWORD value) {
        return setNumber(index, value, value, asContext_SetArgWord);
    }
    int SetArgDWord(asUINT index, asDWORD value) {
        return setNumber(index, value, value, asContext_SetArgDWord);
    }
    int SetArgQWord(asUINT index, asQWORD value) {
        return setNumber(index, value, value, asContext_SetArgQWord);
    }
    int SetArgFloat(asUINT index, float value) {
        return setNumber(index, value, sameBits<asDWORD>(value), asContext_SetArgFloat);
    }
    int SetArgDouble(asUINT index, double value) {
        return setNumber(index, value, sameBits<asQWORD>(value), asContext_SetArgDouble);
    }
    int SetArgAddress(asUINT index, void *address) { return asContext_SetArgAddress(self(), index, address); }
    int SetArgObject(asUINT index, void *object) { return asContext_SetArgObject(self(), index, object); }
    int SetArgVarType(asUINT index, void *address, int typeId) {
        return asContext_SetArgVarType(self(), index, address, typeId);
    }
    void *GetAddressOfArg(asUINT index) { return asContext_GetAddressOfArg(self(), index); }

    // The result
    asBYTE GetReturnByte() { return static_cast<asBYTE>(resultBits()); }
    asWORD GetReturnWord() { return static_cast<asWORD>(resultBits()); }
    asDWORD GetReturnDWord() { return static_cast<asDWORD>(resultBits()); }
    asQWORD GetReturnQWord() { return resultBits(); }
    float GetReturnFloat() { return sameBits<float>(GetReturnDWord()); }
    double GetReturnDouble() { return sameBits<double>(resultBits()); }
    void *GetReturnAddress() { return asContext_GetReturnAddress(self()); }
    void *GetReturnObject() { return asContext_GetReturnObject(self()); }
    void *GetAddressOfReturnValue() { return asContext_GetAddressOfReturnValue(self()); }

    // Exceptions
    int SetException(const char *text, bool allowCatch = true) {
        return asContext_SetException(self(), text, allowCatch);
    }
    int GetExceptionLineNumber(int *column = nullptr, const char **section = nullptr) {
        return asContext_GetExceptionLineNumber(self(), column, section);
    }
    asIScriptFunction *GetExceptionFunction() { return asContext_GetExceptionFunction(self()); }
    const char *GetExceptionString() { return asContext_GetExceptionString(self()); }
    bool WillExceptionBeCaught() { return asContext_WillExceptionBeCaught(self()); }
    int SetExceptionCallback(const asSFuncPtr &callback, void *object, int callConv) {
        return asContext_SetExceptionCallbackEx(self(), as_detail::Native(callback), object, callConv);
    }
    void ClearExceptionCallback() { asContext_ClearExceptionCallback(self()); }

    // Debugging
    int SetLineCallback(const asSFuncPtr &callback, void *object, int callConv) {
        return asContext_SetLineCallbackEx(self(), as_detail::Native(callback), object, callConv);
    }
    void ClearLineCallback() { asContext_ClearLineCallback(self()); }
    asUINT GetCallstackSize() const { return asContext_GetCallstackSize(self()); }
    asIScriptFunction *GetFunction(asUINT level = 0) { return asContext_GetFunction(self(), level); }
    int GetLineNumber(asUINT level = 0, int *column = nullptr, const char **section = nullptr) {
        return asContext_GetLineNumber(self(), level, column, section);
    }
    int GetVarCount(asUINT level = 0) { return asContext_GetVarCount(self(), level); }
    int GetVar(asUINT index, asUINT level, const char **name, int *typeId = nullptr,
               asETypeModifiers *modifiers = nullptr, bool *isOnHeap = nullptr, int *stackOffset = nullptr) {
        return asContext_GetVar(self(), index, level, name, typeId,
                                as_detail::EnumOut<asETypeModifiers, asDWORD>(modifiers), isOnHeap,
                                stackOffset);
    }
    const char *GetVarName(asUINT index, asUINT level = 0) {
        const char *name = nullptr;
        return GetVar(index, level, &name) < 0 ? nullptr : name;
    }
    int GetVarTypeId(asUINT index, asUINT level = 0) {
        int typeId = 0;
        const int result = GetVar(index, level, nullptr, &typeId);
        return result < 0 ? result : typeId;
    }
    const char *GetVarDeclaration(asUINT index, asUINT level = 0, bool includeNamespace = false) {
        return asContext_GetVarDeclaration(self(), index, level, includeNamespace);
    }
    void *GetAddressOfVar(asUINT index, asUINT level = 0, bool dontDereference = false,
                          bool alsoUninitialized = false) {
        return asContext_GetAddressOfVar(self(), index, level, dontDereference, alsoUninitialized);
    }
    bool IsVarInScope(asUINT index, asUINT level = 0) { return asContext_IsVarInScope(self(), index, level); }
    int GetThisTypeId(asUINT level = 0) { return asContext_GetThisTypeId(self(), level); }
    void *GetThisPointer(asUINT level = 0) { return asContext_GetThisPointer(self(), level); }
    asIScriptFunction *GetSystemFunction() { return asContext_GetSystemFunction(self()); }

    // Additions to the original's interface
    int SetBudget(const asSBudget *budget) { return asContext_SetBudget(self(), budget); }
    bool IsOutOfBudget() const { return asContext_IsOutOfBudget(self()); }
    const char *RenderException(asEMessageStyle style) const {
        return asContext_RenderException(self(), style);
    }

    // Saving and restoring a suspended context
    int StartDeserialization() { return asContext_StartDeserialization(self()); }
    int FinishDeserialization() { return asContext_FinishDeserialization(self()); }
    int PushFunction(asIScriptFunction *function, void *object) {
        return asContext_PushFunction(self(), function, object);
    }
    int GetStateRegisters(asUINT level, asIScriptFunction **systemFunction,
                          asIScriptFunction **initialFunction, asDWORD *stackPointer, asDWORD *argumentsSize,
                          asQWORD *value, void **object, asITypeInfo **objectType) {
        return asContext_GetStateRegisters(self(), level, systemFunction, initialFunction, stackPointer,
                                           argumentsSize, value, object, objectType);
    }
    int SetStateRegisters(asUINT level, asIScriptFunction *systemFunction, asIScriptFunction *initialFunction,
                          asDWORD stackPointer, asDWORD argumentsSize, asQWORD value, void *object,
                          asITypeInfo *objectType) {
        return asContext_SetStateRegisters(self(), level, systemFunction, initialFunction, stackPointer,
                                           argumentsSize, value, object, objectType);
    }
    int GetCallStateRegisters(asUINT level, asDWORD *framePointer, asIScriptFunction **function,
                              asDWORD *programPointer, asDWORD *stackPointer, asDWORD *stackIndex) {
        return asContext_GetCallStateRegisters(self(), level, framePointer, function, programPointer,
                                               stackPointer, stackIndex);
    }
    int SetCallStateRegisters(asUINT level, asDWORD framePointer, asIScriptFunction *function,
                              asDWORD programPointer, asDWORD stackPointer, asDWORD stackIndex) {
        return asContext_SetCallStateRegisters(self(), level, framePointer, function, programPointer,
                                               stackPointer, stackIndex);
    }
    int GetArgsOnStackCount(asUINT level) { return asContext_GetArgsOnStackCount(self(), level); }
    int GetArgOnStack(asUINT level, asUINT index, int *typeId, asUINT *flags, void **address) {
        return asContext_GetArgOnStack(self(), level, index, typeId, flags, address);
    }

protected:
    ~asIScriptContext() = default;

private:
    asIScriptContext *self() const { return const_cast<asIScriptContext *>(this); }
    const asSCallWindow &window() const {
        return *static_cast<const asSCallWindow *>(static_cast<const void *>(this));
    }

    template <typename To, typename From> static To sameBits(From from) {
        To to;
        std::memcpy(&to, &from, sizeof to);
        return to;
    }
    template <typename T>
    int setNumber(asUINT index, T value, asQWORD bits, int (*otherwise)(asIScriptContext *, asUINT, T)) {
        const asSCallWindow &call = window();
        if (call.state != asEXECUTION_PREPARED || index >= 8 ||
            (call.sizes >> (8 * index) & 0xFF) != sizeof(T))
            return otherwise(self(), index, value);
        call.slots[index + 2] = bits;
        return asSUCCESS;
    }
    asQWORD resultBits() {
        const asSCallWindow &call = window();
        return call.state == asEXECUTION_FINISHED ? *call.result & call.resultMask
                                                  : asContext_GetReturnQWord(self());
    }
};

END_AS_NAMESPACE

#endif
