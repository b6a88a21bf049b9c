// What the C++ tests share. It uses only the API of version 2.35, so that the original runs it too.
#ifndef HOST_H
#define HOST_H

#include <angelscript.h>

#include <cstdio>
#include <cstdlib>
#include <new>
#include <string>

#ifdef AS_USE_NAMESPACE
using namespace AngelScript;
#endif

#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define OK(...) CHECK((__VA_ARGS__) >= 0)
#define RUN(body) CHECK(attempt(body) == asEXECUTION_FINISHED)

// An engine with `void expect(bool)`, a module and a context. Each test derives from it.
class Host {
public:
    Host() : engine(asCreateScriptEngine()) {
        OK(engine->SetMessageCallback(asMETHOD(Host, note), this, asCALL_THISCALL));
        function("void expect(bool)", asFUNCTION(expect));
        module = engine->GetModule("test", asGM_ALWAYS_CREATE);
        context = engine->CreateContext();
    }
    Host(const Host &) = delete;

    ~Host() {
        context->Release();
        engine->ShutDownAndRelease();
        CHECK(messages.empty());
    }

protected:
    void check(bool holds, const char *what, int line) const {
        if (holds) return;
        std::fprintf(stderr, "line %d: %s\n%s%s\n", line, what, messages.c_str(), exception.c_str());
        std::exit(1);
    }

    // Whether there were messages, which it forgets.
    bool complained() {
        const bool any = !messages.empty();
        messages.clear();
        return any;
    }

    void function(const char *declaration, const asSFuncPtr &code, asDWORD convention = asCALL_CDECL) {
        OK(engine->RegisterGlobalFunction(declaration, code, convention));
    }

    void method(const char *type, const char *declaration, const asSFuncPtr &code,
                asDWORD convention = asCALL_THISCALL) {
        OK(engine->RegisterObjectMethod(type, declaration, code, convention));
    }

    void behaviour(const char *type, asEBehaviours kind, const char *declaration, const asSFuncPtr &code,
                   asDWORD convention = asCALL_THISCALL) {
        OK(engine->RegisterObjectBehaviour(type, kind, declaration, code, convention));
    }

    void borrowed(const std::string &type, const std::string &name, void *object) {
        OK(engine->RegisterObjectType(type.c_str(), 0, asOBJ_REF | asOBJ_NOCOUNT));
        OK(engine->RegisterGlobalProperty((type + " " + name).c_str(), object));
    }

    template <class T> void valueType(const std::string &name, asDWORD flags) {
        const char *type = name.c_str();
        OK(engine->RegisterObjectType(type, sizeof(T), asOBJ_VALUE | flags));
        behaviour(type, asBEHAVE_CONSTRUCT, "void f()", asFUNCTION(construct<T>), asCALL_CDECL_OBJLAST);
        behaviour(type, asBEHAVE_CONSTRUCT, ("void f(const " + name + " &in)").c_str(), asFUNCTION(copy<T>),
                  asCALL_CDECL_OBJLAST);
        behaviour(type, asBEHAVE_DESTRUCT, "void f()", asFUNCTION(destroy<T>), asCALL_CDECL_OBJFIRST);
        method(type, (name + " &opAssign(const " + name + " &in)").c_str(),
               asMETHODPR(T, operator=, (const T &), T &));
    }

    void build(const char *script) {
        OK(module->AddScriptSection("script", script));
        OK(module->Build());
    }

    int call(asIScriptFunction *callee) {
        OK(context->Prepare(callee));
        const int state = context->Execute();
        exception = state == asEXECUTION_EXCEPTION ? context->GetExceptionString() : "";
        return state;
    }

    int attempt(const std::string &body) {
        asIScriptFunction *compiled = nullptr;
        OK(module->CompileFunction("body", ("void body() { " + body + " }").c_str(), 0, 0, &compiled));
        const int state = call(compiled);
        compiled->Release();
        return state;
    }

    asIScriptEngine *engine;
    asIScriptModule *module;
    asIScriptContext *context;
    std::string messages, exception;

private:
    template <class T> static void construct(void *memory) { new (memory) T(); }
    template <class T> static void copy(const T &other, void *memory) { new (memory) T(other); }
    template <class T> static void destroy(T *object) { object->~T(); }

    static void expect(bool condition) {
        if (!condition) asGetActiveContext()->SetException("expectation failed");
    }

    void note(const asSMessageInfo &message) { messages += message.message + std::string("\n"); }
};

#endif
