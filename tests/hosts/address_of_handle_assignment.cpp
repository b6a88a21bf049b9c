// CScriptHandle has one assignment operator, which a game may register.
#include "case.h"
#include <scripthandle.h>

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptHandle(e);
    OK(e->RegisterObjectMethod("ref", "ref &set(const ref &in)", asMETHOD(CScriptHandle, operator=), asCALL_THISCALL));
    SAME(run(e, "class C {} void main() { C c; ref a(@c), b; b.set(a); print(cast<C>(b) is c ? 'same' : 'other'); }"), "same");
    e->ShutDownAndRelease();
    return failures;
}
