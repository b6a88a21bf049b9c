// The interfaces that a host implements. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_HOST_INTERFACES_H
#define ANGELSCRIPT_RS_HOST_INTERFACES_H

BEGIN_AS_NAMESPACE

// Makes the objects that string literals stand for.
class asIStringFactory {
public:
    virtual const void *GetStringConstant(const char *data, asUINT length) = 0;
    virtual int ReleaseStringConstant(const void *string) = 0;
    virtual int GetRawStringData(const void *string, char *data, asUINT *length) const = 0;
    virtual ~asIStringFactory() {}
};

// Where a module is saved to, or loaded from. A negative result is a failure.
class asIBinaryStream {
public:
    virtual int Read(void *bytes, asUINT size) = 0;
    virtual int Write(const void *bytes, asUINT size) = 0;
    virtual ~asIBinaryStream() {}
};

class asIThreadManager {
protected:
    ~asIThreadManager() = default;
};

// The rest lets a host with a plug-in JIT compile. The engine never uses any of it.
struct asSVMRegisters {
    asDWORD *programPointer;
    asDWORD *stackFramePointer;
    asDWORD *stackPointer;
    asQWORD valueRegister;
    void *objectRegister;
    asITypeInfo *objectType;
    bool doProcessSuspend;
    asIScriptContext *ctx;
};

typedef void (*asJITFunction)(asSVMRegisters *registers, asPWORD argument);

class asIJITCompilerAbstract {
public:
    virtual ~asIJITCompilerAbstract() {}
};

class asIJITCompiler : public asIJITCompilerAbstract {
public:
    virtual int CompileFunction(asIScriptFunction *function, asJITFunction *code) = 0;
    virtual void ReleaseJITFunction(asJITFunction code) = 0;
};

class asIJITCompilerV2 : public asIJITCompilerAbstract {
public:
    virtual void NewFunction(asIScriptFunction *function) = 0;
    virtual void CleanFunction(asIScriptFunction *function, asJITFunction code) = 0;
};

END_AS_NAMESPACE

#endif
