// In a '?' list, the results of T(…) and '?:' are handles, but that of a conversion is an object.
#include "case.h"
#include <scriptdictionary.h>

static void printType(asIScriptGeneric *call) {
    output += call->GetEngine()->GetTypeDeclaration(static_cast<int *>(call->GetArgAddress(0))[1]);
    call->SetReturnAddress(&output);
}

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptDictionary(e);
    OK(e->RegisterObjectType("Types", 0, asOBJ_REF | asOBJ_NOCOUNT));
    OK(e->RegisterObjectBehaviour("Types", asBEHAVE_LIST_FACTORY, "Types@ f(int &in) {repeat ?}", asFUNCTION(printType), asCALL_GENERIC));
    const auto typeOf = [&](const std::string &element) {
        return run(e, "class A { A() {} A(int n) {} A(int, int) {} A(const A &in) {} } A made() { return A(); }"
                      "void main() { bool b = true; A a; const A fixed; Types@ types = {" + element + "}; }");
    };
    for (const char *element : {"A()", "(A())", "A(1, 2)", "A(n: 1)", "A(a)", "b ? A() : A()", "b ? a : A()"})
        SAME(typeOf(element), "A@");
    for (const char *element : {"a", "A(1)", "A(fixed)", "made()", "b ? a : a"}) SAME(typeOf(element), "A");
    SAME(typeOf("array<int>(2, 3)"), "int[]@");
    SAME(typeOf("array<int>(2)"), "int[]");
    SAME(typeOf("string()"), "string");
    SAME(run(e, "class Part { Whole@ owner; } class Whole { Part part; Whole() { @part.owner = this; } }"
                "void main() { dictionary d = {{'w', Whole()}}; Whole@ w = cast<Whole>(d['w']); print('' + (w.part.owner is w)); }"),
         "true");
    e->ShutDownAndRelease();
    return failures;
}
