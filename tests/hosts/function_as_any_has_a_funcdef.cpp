// A function that is passed as `?` has the type of the first funcdef that fits, the host's first.
#include "case.h"

static asIScriptEngine *e;
static void on(void *, int id) { output += e->GetTypeDeclaration(id, true); }

int main() {
    e = newEngine();
    OK(e->RegisterGlobalFunction("void on(?&in)", asFUNCTION(on), asCALL_CDECL));
    OK(e->RegisterFuncdef("void First(int)"));
    OK(e->RegisterFuncdef("void Second(int)"));
    OK(e->RegisterObjectType("R", 0, asOBJ_REF | asOBJ_NOCOUNT));
    OK(e->RegisterFuncdef("void R::Child(double)"));
    OK(e->SetDefaultNamespace("ns"));
    OK(e->RegisterFuncdef("void Inner(float)"));
    OK(e->SetDefaultNamespace(""));

    const std::string main = "void main() { on(@f); }";
    SAME(run(e, "void f(int) {}" + main), "First@");
    SAME(run(e, "funcdef void Own(int); void f(int) {}" + main), "First@");
    SAME(run(e, "void f(float) {}" + main), "ns::Inner@");
    SAME(run(e, "void f(double) {}" + main), "R::Child@");
    SAME(run(e, "class C { funcdef void Own(uint); } void f(uint) {}" + main), "C::Own@");
    SAME(run(e, "shared void f(int) {} shared " + main), "First@");
    SAME(run(e, "funcdef void Own(bool); shared void f(bool) {} shared " + main), "Own@");
    e->ShutDownAndRelease();
    return failures;
}
