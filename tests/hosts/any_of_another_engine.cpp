// `new CScriptAny` says so if it cannot give the engine that it was asked for.
#include "case.h"
#include <scriptany.h>

int main() {
    asIScriptEngine *first = newEngine(), *second = newEngine();
    RegisterScriptAny(first);
    RegisterScriptAny(second);
    (new CScriptAny(second))->Release();
    SAME(messages, "");
    (new CScriptAny(first))->Release();
    CHECK(messages.find("CreateScriptObject") != std::string::npos);

    CScriptAny *any = static_cast<CScriptAny *>(first->CreateScriptObject(first->GetTypeInfoByName("any")));
    second->ShutDownAndRelease();
    std::string text = "kept";
    any->Store(&text, first->GetTypeIdByDecl("string"));
    OK(first->RegisterGlobalProperty("any held", any));
    SAME(run(first, "void main() { string text; held.retrieve(text); print(text); }"), "kept");
    any->Release();
    first->ShutDownAndRelease();
    return failures;
}
