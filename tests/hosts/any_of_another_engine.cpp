// `new CScriptAny` serves the engine that it is given, also if another registered the type last.
#include "case.h"
#include <scriptany.h>
#include <scripthandle.h>

int main() {
    asIScriptEngine *first = newEngine(), *second = asCreateScriptEngine();
    // The type ids of the two differ.
    OK(first->RegisterInterface("Other"));
    RegisterScriptAny(first);
    RegisterScriptHandle(first);
    RegisterStdString(second);
    RegisterScriptArray(second, true);
    RegisterScriptAny(second);

    std::string text = "kept", read;
    const int stringId = first->GetTypeIdByDecl("string");
    CScriptAny *any = new CScriptAny(first), *filled = new CScriptAny(&text, stringId, first);
    any->Store(&text, stringId);
    CHECK(filled->Retrieve(&read, stringId) && read == text);
    OK(first->RegisterGlobalProperty("any held", any));
    SAME(run(first, "class C { ~C() { print(' died'); } }"
                    "void main() { string text; any copy = held; copy.retrieve(text); print(text);"
                    "  ref r(held); if (cast<Other>(r) !is null || cast<any>(r) !is held) print(' miscast');"
                    "  held.store(@C()); }"),
         "kept");
    second->GarbageCollect();
    first->GarbageCollect();
    SAME(output, "kept");
    any->Release();
    SAME(output, "kept died");
    filled->Release();

    first->ShutDownAndRelease();
    second->SetMessageCallback(asFUNCTION(onMessage), nullptr, asCALL_CDECL);
    second->ShutDownAndRelease();
    SAME(messages, "");
    return failures;
}
