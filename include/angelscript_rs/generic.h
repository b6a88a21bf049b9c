// asIScriptGeneric: a call, as an asCALL_GENERIC function sees it. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_GENERIC_H
#define ANGELSCRIPT_RS_GENERIC_H

BEGIN_AS_NAMESPACE

class asIScriptGeneric {
public:
    asIScriptEngine *GetEngine() const { return asGeneric_GetEngine(self()); }
    asIScriptFunction *GetFunction() const { return asGeneric_GetFunction(self()); }
    void *GetAuxiliary() const { return asGeneric_GetAuxiliary(self()); }
    void *GetObject() { return asGeneric_GetObject(self()); }
    int GetObjectTypeId() const { return asGeneric_GetObjectTypeId(self()); }

    // Arguments
    int GetArgCount() const { return asGeneric_GetArgCount(self()); }
    int GetArgTypeId(asUINT index, asDWORD *flags = nullptr) const {
        return asGeneric_GetArgTypeId(self(), index, flags);
    }
    asBYTE GetArgByte(asUINT index) { return asGeneric_GetArgByte(self(), index); }
    asWORD GetArgWord(asUINT index) { return asGeneric_GetArgWord(self(), index); }
    asDWORD GetArgDWord(asUINT index) { return asGeneric_GetArgDWord(self(), index); }
    asQWORD GetArgQWord(asUINT index) { return asGeneric_GetArgQWord(self(), index); }
    float GetArgFloat(asUINT index) { return asGeneric_GetArgFloat(self(), index); }
    double GetArgDouble(asUINT index) { return asGeneric_GetArgDouble(self(), index); }
    void *GetArgAddress(asUINT index) { return asGeneric_GetArgAddress(self(), index); }
    void *GetArgObject(asUINT index) { return asGeneric_GetArgObject(self(), index); }
    void *GetAddressOfArg(asUINT index) { return asGeneric_GetAddressOfArg(self(), index); }

    // The result
    int GetReturnTypeId(asDWORD *flags = nullptr) const { return asGeneric_GetReturnTypeId(self(), flags); }
    int SetReturnByte(asBYTE value) { return asGeneric_SetReturnByte(self(), value); }
    int SetReturnWord(asWORD value) { return asGeneric_SetReturnWord(self(), value); }
    int SetReturnDWord(asDWORD value) { return asGeneric_SetReturnDWord(self(), value); }
    int SetReturnQWord(asQWORD value) { return asGeneric_SetReturnQWord(self(), value); }
    int SetReturnFloat(float value) { return asGeneric_SetReturnFloat(self(), value); }
    int SetReturnDouble(double value) { return asGeneric_SetReturnDouble(self(), value); }
    int SetReturnAddress(void *address) { return asGeneric_SetReturnAddress(self(), address); }
    int SetReturnObject(void *object) { return asGeneric_SetReturnObject(self(), object); }
    void *GetAddressOfReturnLocation() { return asGeneric_GetAddressOfReturnLocation(self()); }

protected:
    ~asIScriptGeneric() = default;

private:
    asIScriptGeneric *self() const { return const_cast<asIScriptGeneric *>(this); }
};

END_AS_NAMESPACE

#endif
