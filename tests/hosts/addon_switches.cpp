// The SDK's compile switches act on our add-ons.
// flags: -DAS_USE_FLOAT=0 -DAS_NO_IMPL_OPS_WITH_STRING_AND_PRIMITIVE=1 -DAS_PROCESS_METADATA=0
#include "case.h"
#include <scriptbuilder.h>
#include <scriptmath.h>

static std::string addMoney(const std::string &text, double amount) { return text + "$" + std::to_string(int(amount)); }

static int buildSection(asIScriptEngine *e, const char *code) {
    CScriptBuilder builder;
    OK(builder.StartNewModule(e, "built"));
    OK(builder.AddSectionFromMemory("section", code));
    return builder.BuildModule();
}

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptMath(e);
    SAME(run(e, "void main() { double t = 1700000123.5;"
                "    print(formatFloat(sqrt(2.0), '', 0, 12) + ' ' + formatFloat(floor(t)) + ' ' + formatFloat(fraction(t), '', 0, 1)); }"),
         "1.414213562373 1700000123 0.5");
    CHECK(e->GetGlobalFunctionByDecl("double atan2(double, double)") && !e->GetGlobalFunctionByDecl("float sin(float)"));

    for (const char *use : {"s = 1;", "s += 1.5;", "s + true;", "1.5f + s;"})
        SAME(run(e, std::string("void main() { string s; ") + use + " }"), "<no build>");
    OK(e->RegisterObjectMethod("string", "string opAdd(double) const", asFUNCTION(addMoney), asCALL_CDECL_OBJFIRST));
    SAME(run(e, "void main() { string s = 'gold'; print(s + ': ' + 1234567.5 + '!'); }"), "gold: $1234567!");

    OK(buildSection(e, "int x;"));
    CHECK(buildSection(e, "[saved] int x;") < 0);
    e->ShutDownAndRelease();
    return failures;
}
