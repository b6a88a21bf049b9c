// A context goes back to the host's pool as the engine's own call left it.
#include "case.h"

static std::vector<asIScriptContext *> pool;
static bool unprepares;
static std::string returned;

static asIScriptContext *request(asIScriptEngine *e, void *) {
    if (pool.empty()) return e->CreateContext();
    asIScriptContext *c = pool.back();
    pool.pop_back();
    return c;
}
static void giveBack(asIScriptEngine *, asIScriptContext *c, void *) {
    if (c->GetState() == asEXECUTION_EXCEPTION)
        returned += std::string(c->GetExceptionString()) + " in " + c->GetExceptionFunction()->GetName() + ", " +
                    c->GetFunction(0)->GetName() + ";";
    else
        returned += c->GetState() == asEXECUTION_FINISHED ? "finished;" : c->GetState() == asEXECUTION_ABORTED ? "aborted;" : "other;";
    if (unprepares) OK(c->Unprepare());
    pool.push_back(c);
}
static std::string take() {
    std::string text;
    text.swap(returned);
    return text;
}
static void stop() { asGetActiveContext()->Abort(); }

static void play() {
    asIScriptEngine *e = newEngine();
    OK(e->RegisterGlobalFunction("void stop()", asFUNCTION(stop), asCALL_CDECL));
    OK(e->SetContextCallbacks(request, giveBack, nullptr));
    const std::string fail = "int fail() { array<int> held = {0}; return 1 / held[0]; }";
    const std::string failed = "Divide by zero in fail, fail;";
    asIScriptModule *m = build(e, fail + "class C { C() { fail(); } } class D { ~D() { fail(); } } class S { S() { stop(); } }"
                                         "class H { H() {} H@ opAssign(const H &in) { return this; } }");
    take();
    CHECK(!e->CreateScriptObject(m->GetTypeInfoByName("C")));
    SAME(take(), failed);
    CHECK(!e->CreateScriptObject(m->GetTypeInfoByName("S")));
    SAME(take(), "aborted;");
    void *d = e->CreateScriptObject(m->GetTypeInfoByName("D"));
    SAME(take(), "finished;");
    static_cast<asIScriptObject *>(d)->Release();
    SAME(take(), failed);

    // The result of the call is released once.
    asITypeInfo *type = m->GetTypeInfoByName("H");
    asIScriptObject *h = static_cast<asIScriptObject *>(e->CreateScriptObject(type));
    asIScriptObject *other = static_cast<asIScriptObject *>(e->CreateScriptObject(type));
    OK(e->AssignScriptObject(h, other, type));
    SAME(take(), "finished;finished;finished;");
    for (asIScriptContext *c : pool) OK(c->Unprepare());
    CHECK(h->Release() == 0 && other->Release() == 0);

    CHECK(build(e, "int one() { return 1; } int g = one();", "good"));
    SAME(take(), "finished;");
    CHECK(!build(e, fail + "int g = fail();", "bad"));
    SAME(take(), failed);

    OK(e->SetContextCallbacks(nullptr, nullptr, nullptr));
    for (asIScriptContext *c : pool) c->Release();
    pool.clear();
    e->ShutDownAndRelease();
    SAME(messages, "");
}

int main() {
    play();
    unprepares = true;
    play();
    return failures;
}
