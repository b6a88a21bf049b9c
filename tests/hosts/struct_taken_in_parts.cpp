// The function takes a declared struct as a smaller one and a number, in the same registers.
#include "case.h"
struct Flat { float x, y; };
struct Point { float x, y, z; };
static Point point() { return Point{1, 2, 3}; }
static float weigh(Flat flat, float z, float scale) { return flat.y + z * scale; }
int main() {
    asIScriptEngine *e = newEngine();
    OK(e->RegisterObjectType("Point", sizeof(Point), asOBJ_VALUE | asOBJ_POD | asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLFLOATS));
    OK(e->RegisterGlobalFunction("Point point()", asFUNCTION(point), asCALL_CDECL));
    OK(e->RegisterGlobalFunction("float weigh(Point, float)", asFUNCTION(weigh), asCALL_CDECL));
    const std::string result = run(e, "void main() { print('' + weigh(point(), 10)); }");
#ifdef _WIN64
    // There a struct has one register, or none.
    CHECK(result.find("cannot be called") != std::string::npos);
#else
    SAME(result, "32");
#endif
    e->ShutDownAndRelease();
    return failures;
}
