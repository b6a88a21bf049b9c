// A function may change or keep what it gets as a non-const `&in`, so that is a copy.
#include "case.h"

static void *seen;
static void see(void *address, int) { seen = address; }
static void take(void *address, int) { output += address == seen ? "same " : "copy "; }
static void steal(std::string *text, int) { output += std::string(std::move(*text)); }
static void nothing(void *) {}
static void takeOwn(void *other, int, void *) { take(other, 0); }
static void *assign(void *other, int, void *self) { return take(other, 0), self; }
static void *assignOwn(void *, void *self) { return self; }

int main() {
    asIScriptEngine *e = newEngine();
    OK(e->RegisterGlobalFunction("void see(const ?&in)", asFUNCTION(see), asCALL_CDECL));
    OK(e->RegisterGlobalFunction("void look(const ?&in)", asFUNCTION(take), asCALL_CDECL));
    OK(e->RegisterGlobalFunction("void take(?&in)", asFUNCTION(take), asCALL_CDECL));
    OK(e->RegisterGlobalFunction("void steal(?&in)", asFUNCTION(steal), asCALL_CDECL));
    OK(e->RegisterObjectType("V", 4, asOBJ_VALUE));
    OK(e->RegisterObjectBehaviour("V", asBEHAVE_CONSTRUCT, "void f()", asFUNCTION(nothing), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectBehaviour("V", asBEHAVE_DESTRUCT, "void f()", asFUNCTION(nothing), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectBehaviour("V", asBEHAVE_CONSTRUCT, "void f(V &in, int)", asFUNCTION(takeOwn), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectMethod("V", "V &opAssign(const V &in)", asFUNCTION(assignOwn), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectMethod("V", "V &opAssign(?&in)", asFUNCTION(assign), asCALL_CDECL_OBJLAST));

    const std::string types = "class C { int id; } interface I {} class D : I {} class K { K(int) {} }";
    const auto main = [&](const std::string &code) { return run(e, types + "void main() {" + code + "}"); };
    for (std::string variable : {"C x;", "const C x;", "C@ x = C();", "array<int> x;", "string x;", "V x;"})
        SAME(main(variable + "see(x); look(x); take(x);"), "same copy ");
    SAME(main("string s = 'a'; steal(s); print(s); steal('b'); steal('b');"), "aabb");
    SAME(main("V x; see(x); V y(x, 1);"), "copy ");
    SAME(main("C x; see(x); V y; y = x;"), "copy ");
    // The original refuses these.
    SAME(main("K x(1); see(x); take(x);"), "same ");
    SAME(main("I@ x = D(); see(x); take(x);"), "same ");
    e->ShutDownAndRelease();
    return failures;
}
