// With AS_ELEMENTS_BY_POINTER, a reference to an element lasts as it does with the SDK's array.
// flags: -DAS_ELEMENTS_BY_POINTER=1
#include "case.h"
#include <scripthandle.h>

struct Point { float x, y; };

static int compare(const Point &left, const Point &right) { return int(left.x - right.x); }

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptHandle(e);
    e->SetEngineProperty(asEP_ALLOW_UNSAFE_REFERENCES, true);
    OK(e->RegisterObjectType("Point", sizeof(Point), asOBJ_VALUE | asOBJ_POD | asGetTypeTraits<Point>()));
    OK(e->RegisterObjectProperty("Point", "float x", asOFFSET(Point, x)));
    OK(e->RegisterObjectMethod("Point", "int opCmp(const Point &in) const", asFUNCTION(compare), asCALL_CDECL_OBJFIRST));
    SAME(run(e, "array<Point> points(1);"
                "void split(Point &from, float &x) {"
                "    Point other; other.x = 9;"
                "    for (int n = 0; n < 100; n++) points.insertAt(0, other);"
                "    from.x += 1; points[100].x += 2; x += 1; print('' + from.x);"
                "    points.sortAsc(); from.x++; }"
                "void main() {"
                "    points[0].x = 3; split(points[0], points[0].x);"
                "    array<Point> copy = points, list = {points[0], points[1]};"
                "    copy.removeRange(1, 99); print(' ' + copy[0].x + copy[1].x + list[0].x + list.find(copy[1])); }"),
         "7 8981");
    SAME(run(e, "class C { int n = 5; } array<ref> refs(1);"
                "void fill(ref &slot) { refs.resize(1000); @slot = C(); }"
                "void main() { fill(refs[0]); print('' + cast<C>(refs[0]).n); }"),
         "5");

    CScriptArray *points = CScriptArray::Create(e->GetTypeInfoByDecl("array<Point>"), 2);
    void *second = points->At(1);
    points->Resize(1000);
    CHECK(points->At(1) == second && static_cast<void **>(points->GetBuffer())[1] == second);
    points->Release();
    e->ShutDownAndRelease();
    return failures;
}
