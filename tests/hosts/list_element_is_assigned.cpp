// An element of a list is made as by `T x = value;`, so `opAssign` beats a converting constructor.
#include "case.h"

static void nothing(void *) {}
static void construct(void *, int, void *) { output += "constructed "; }
static void *assign(void *, int, void *self) { return output += "assigned ", self; }
static void *assignOwn(void *, void *self) { return self; }

int main() {
    asIScriptEngine *e = newEngine();
    OK(e->RegisterObjectType("var", 4, asOBJ_VALUE));
    OK(e->RegisterObjectBehaviour("var", asBEHAVE_CONSTRUCT, "void f()", asFUNCTION(nothing), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectBehaviour("var", asBEHAVE_DESTRUCT, "void f()", asFUNCTION(nothing), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectBehaviour("var", asBEHAVE_CONSTRUCT, "void f(const ?&in)", asFUNCTION(construct), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectMethod("var", "var &opAssign(const var &in)", asFUNCTION(assignOwn), asCALL_CDECL_OBJLAST));
    OK(e->RegisterObjectMethod("var", "var &opAssign(const ?&in)", asFUNCTION(assign), asCALL_CDECL_OBJLAST));
    SAME(run(e, "void main() { array<var> list = {1, 'a', var(2)}; }"), "assigned assigned constructed ");
    e->ShutDownAndRelease();
    return failures;
}
