// The conventions of 32-bit x86. On other processors the same functions are ordinary ones.
#include "host.h"

#if defined(_M_IX86) && defined(_MSC_VER)
#define STDCALL __stdcall
#define THISCALL __thiscall
#define PLAIN __cdecl
#elif defined(__i386__)
#define STDCALL __attribute__((stdcall))
#define THISCALL __attribute__((thiscall))
#define PLAIN __attribute__((cdecl))
#else
#define STDCALL
#define THISCALL
#define PLAIN
#endif

namespace {

struct Point {
    float x, y, z;
};

struct Base {
    virtual ~Base() {}
    int padding = 0;
};

struct Unit {
    virtual ~Unit() {}
    int STDCALL hurt(int by) { return health -= by; }
    virtual double THISCALL share(double of) const { return health / of; }
    Point THISCALL at(float z) const { return {0, 0, z + static_cast<float>(health)}; }
    Point STDCALL above(Point point) const { return {0, 0, point.z + static_cast<float>(health)}; }
    int PLAIN doubled() const { return 2 * health; }
    void THISCALL count(asIScriptContext *) { health++; }
    int health = 100;
};

struct Hero : Base, Unit {};

asINT64 STDCALL mixed(signed char a, asINT64 b, float c, double d) { return a + b + static_cast<asINT64>(c * d); }
Point STDCALL lifted(Point point, float by) { return {point.x, point.y, point.z + by}; }
float STDCALL halved(float number) { return number / 2; }
void STDCALL countLines(asIScriptContext *, int *lines) { ++*lines; }

#ifdef __EXCEPTIONS
int STDCALL fail(int) { throw 1; }
#endif

struct Styles : Host {
    Styles() {
        Hero hero;
        borrowed("Hero", "hero", &hero);
        OK(engine->RegisterObjectType("point", sizeof(Point),
                                      asOBJ_VALUE | asOBJ_POD | asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLFLOATS));
        OK(engine->RegisterObjectProperty("point", "float z", asOFFSET(Point, z)));
        function("int64 mixed(int8, int64, float, double)", asFUNCTION(mixed), asCALL_STDCALL);
        function("point lifted(point, float)", asFUNCTION(lifted), asCALL_STDCALL);
        function("float erased(float)", asFUNCTION(reinterpret_cast<void *>(halved)), asCALL_STDCALL);
        function("void ignored(float)", asFUNCTION(halved), asCALL_STDCALL);
        method("Hero", "int hurt(int)", asMETHOD(Hero, hurt));
        method("Hero", "double share(double) const", asMETHOD(Hero, share));
        method("Hero", "point at(float) const", asMETHOD(Hero, at));
        method("Hero", "point above(point) const", asMETHOD(Hero, above));
        method("Hero", "int doubled() const", asMETHOD(Hero, doubled));

        // Each is called often, so that what it left on a stack would add up.
        RUN("for (int i = 0; i < 100; i++) {"
            "  point p; p.z = 1; ignored(1);"
            "  expect(mixed(-1, 1 << 30, 0.5f, 6) == (1 << 30) + 2 && lifted(p, 2).z == 3 && erased(3) == 1.5f);"
            "  expect(hero.hurt(0) == 100 && hero.share(8) == 12.5 && hero.doubled() == 200);"
            "  expect(hero.at(1).z == 101 && hero.above(p).z == 101);"
            "}"
            "expect(hero.hurt(30) == 70);");

        int lines = 0;
        OK(context->SetLineCallback(asFUNCTION(countLines), &lines, asCALL_STDCALL));
        RUN("for (int i = 0; i < 100; i++) expect(true);");
        OK(context->SetLineCallback(asMETHOD(Hero, count), &hero, asCALL_THISCALL));
        RUN("for (int i = 0; i < 100; i++) expect(true);");
        CHECK(lines >= 100 && hero.health == 70 + lines);
        context->ClearLineCallback();

#ifdef __EXCEPTIONS
        function("int fail(int)", asFUNCTION(fail), asCALL_STDCALL);
        CHECK(attempt("fail(1);") == asEXECUTION_EXCEPTION);
#endif
    }
};

}  // namespace

int main() { Styles(); }
