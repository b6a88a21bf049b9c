// `changeCurrentPath` takes the separators of Windows on every system, as the SDK's does.
#include "case.h"
#include <scriptfilesystem.h>

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptDateTime(e);
    RegisterScriptFileSystem(e);
    SAME(run(e, R"(void main() {
        filesystem f;
        const uint start = f.getCurrentPath().length();
        if (f.changeCurrentPath("tests\\hosts\\")) print(f.getCurrentPath().substr(start));
    })"),
         "/tests/hosts");
    e->ShutDownAndRelease();
    return failures;
}
