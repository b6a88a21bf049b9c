// Calls into C++, as the original makes them too.
#include "host.h"

#include <stdexcept>

namespace {

struct Named {
    virtual ~Named() {}
    virtual int id() const { return 1; }
    int name = 10;
};

struct Moving {
    virtual ~Moving() {}
    virtual int speed() const { return pace; }
    void hurry(int by) { pace += by; }
    int pace = 20;
};

struct Runner : Named, Moving {
    int id() const override { return 2; }
    int speed() const override { return pace + name; }
    int twice(int n) { return n * 2; }
    float twice(float n) const { return n * 2; }
};

struct Left : virtual Moving {
    int left() const { return pace - 1; }
};
struct Right : virtual Moving {
    virtual int right() const { return pace + 1; }
};
struct Diamond : Left, Right {
    int right() const override { return pace + 2; }
};

struct Inheritance : Host {
    Inheritance() {
        Runner runner;
        borrowed("Runner", "runner", &runner);
        borrowed("Moving", "moving", static_cast<Moving *>(&runner));
        method("Runner", "int id() const", asMETHOD(Named, id));
        method("Runner", "void hurry(int)", asMETHODPR(Runner, hurry, (int), void));
        method("Runner", "int twice(int)", asMETHODPR(Runner, twice, (int), int));
        method("Runner", "float twice(float) const", asMETHODPR(Runner, twice, (float) const, float));
        method("Moving", "int speed() const", asMETHOD(Moving, speed));
        OK(engine->RegisterObjectProperty("Runner", "int pace", asOFFSET(Runner, pace)));

        Diamond diamond;
        borrowed("Diamond", "diamond", &diamond);
        method("Diamond", "int left() const", asMETHODPR(Diamond, left, () const, int));
        method("Diamond", "int right() const", asMETHOD(Diamond, right));

        RUN("expect(runner.id() == 2); runner.hurry(5); expect(runner.pace == 25 && moving.speed() == 35);");
        RUN("expect(runner.twice(4) == 8 && runner.twice(0.25f) == 0.5f);");
        RUN("expect(diamond.left() == 19 && diamond.right() == 22);");
    }
};

struct Vec3 {
    float x, y, z;
};
struct Cell {
    int row, column;
};
struct Matrix {
    double items[6];
};

struct Counted {
    static int alive;
    Counted() : self(this) { alive++; }
    Counted(const Counted &other) : value(other.value), self(this) { alive++; }
    ~Counted() { alive -= self == this; }
    Counted &operator=(const Counted &other) { return value = other.value, *this; }
    Counted plus(Counted other) const { return other.value += value, other; }
    int value = 0;
    const Counted *self;
};
int Counted::alive = 0;

Vec3 scaled(Vec3 v, float by) { return {v.x * by, v.y * by, v.z * by}; }
Cell transposed(Cell cell) { return {cell.column, cell.row}; }
Matrix shifted(int by, const Matrix &matrix) { return {{0, 0, 0, 0, 0, matrix.items[5] + by}}; }
double mixed(signed char a, float b, asQWORD c, double d, bool e, short f, int g, int h, int i, float j) {
    return a + b + static_cast<double>(c) + d + e + f + g + h + i + j;
}

struct Values : Host {
    template <class T> void plain(const char *name, asDWORD flags) {
        OK(engine->RegisterObjectType(name, sizeof(T),
                                      asOBJ_VALUE | asOBJ_POD | asGetTypeTraits<T>() | flags));
    }

    Values() {
        plain<Vec3>("vec3", asOBJ_APP_CLASS_ALLFLOATS);
        plain<Cell>("cell", asOBJ_APP_CLASS_ALLINTS);
        plain<Matrix>("matrix", 0);
        valueType<Counted>("counted", asGetTypeTraits<Counted>());
        OK(engine->RegisterObjectProperty("vec3", "float z", asOFFSET(Vec3, z)));
        OK(engine->RegisterObjectProperty("cell", "int row", asOFFSET(Cell, row)));
        OK(engine->RegisterObjectProperty("cell", "int column", asOFFSET(Cell, column)));
        OK(engine->RegisterObjectProperty("matrix", "double last", asOFFSET(Matrix, items[5])));
        OK(engine->RegisterObjectProperty("counted", "int value", asOFFSET(Counted, value)));
        function("vec3 scaled(vec3, float)", asFUNCTION(scaled));
        function("cell transposed(cell)", asFUNCTION(transposed));
        function("matrix shifted(int, const matrix &in)", asFUNCTION(shifted));
        function("double mixed(int8, float, uint64, double, bool, int16, int, int, int, float)",
                 asFUNCTION(mixed));
        method("counted", "counted opAdd(counted) const", asMETHOD(Counted, plus));

        RUN("vec3 v; v.z = 2; expect(scaled(v, 1.5f).z == 3 && v.z == 2);");
        RUN("cell c; c.row = 1; c.column = 2; expect(transposed(c).row == 2);");
        RUN("matrix m; m.last = 1; expect(shifted(2, m).last == 3 && m.last == 1);");
        RUN("expect(mixed(-1, 0.5f, 4000000000, 0.25, true, -2, 3, 4, 5, 6) == 4000000016.75);");
        RUN("counted a, b; a.value = 1; b.value = 2; expect((a + b + a).value == 4 && b.value == 2);");
        CHECK(Counted::alive == 0);
        CHECK((asGetTypeTraits<Counted>() == asOBJ_APP_CLASS_CDAK &&
               asGetTypeTraits<float>() == asOBJ_APP_FLOAT));
    }
};

struct Inner {
    int get() const { return value; }
    int value = 7;
};

struct Outer {
    int own = 1;
    Inner inner;
};

struct Service {
    int next() { return ++calls; }
    int first(Outer *outer, int n) { return outer->own * 100 + n + calls; }
    int last(int n, Outer *outer) { return outer->own * 200 + n + calls; }
    int calls = 0;
};

void genericSum(asIScriptGeneric *generic) {
    const int base = *static_cast<int *>(generic->GetAuxiliary());
    generic->SetReturnDouble(base + static_cast<int>(generic->GetArgDWord(0)) + generic->GetArgFloat(1));
}

enum Mode { Walk, Fly };
Mode other(Mode mode) { return mode == Walk ? Fly : Walk; }
void halve(const unsigned *number, int *half) { *half = static_cast<int>(*number / 2); }
int typeOf(void *, int typeId) { return typeId; }

struct Conventions : Host {
    Conventions() {
        Outer outer;
        Service service;
        int base = 100;
        borrowed("Outer", "outer", &outer);
        OK(engine->RegisterGlobalFunction("int next()", asMETHOD(Service, next), asCALL_THISCALL_ASGLOBAL,
                                          &service));
        OK(engine->RegisterObjectMethod("Outer", "int first(int)", asMETHOD(Service, first),
                                        asCALL_THISCALL_OBJFIRST, &service));
        OK(engine->RegisterObjectMethod("Outer", "int last(int)", asMETHOD(Service, last),
                                        asCALL_THISCALL_OBJLAST, &service));
        OK(engine->RegisterObjectMethod("Outer", "int get() const", asMETHOD(Inner, get), asCALL_THISCALL,
                                        nullptr, asOFFSET(Outer, inner), false));
        OK(engine->RegisterGlobalFunction("double sum(int, float)", asFUNCTION(genericSum), asCALL_GENERIC,
                                          &base));
        // An enum for an int, a pointer for a reference, and another signedness are all harmless.
        function("int other(int)", asFUNCTION(other));
        function("void halve(const int &in, int &out)", asFUNCTION(halve));
        function("int typeOf(?&in)", asFUNCTION(typeOf), asCALL_STDCALL);

        RUN("expect(next() == 1 && outer.first(2) == 103 && outer.last(2) == 203 && outer.get() == 7);");
        RUN("int half; halve(9, half); expect(half == 4 && other(0) == 1 && sum(1, 0.5f) == 101.5);");
        RUN("expect(typeOf(1.5) == " + std::to_string(asTYPEID_DOUBLE) + ");");
    }
};

#ifdef __EXCEPTIONS
Counted fail(Counted) { throw std::runtime_error("no fuel"); }

void translate(asIScriptContext *context, void *) {
    try {
        throw;
    } catch (const std::exception &error) {
        context->SetException(error.what());
    }
}

struct Exceptions : Host {
    Exceptions() {
        valueType<Counted>("counted", asGetTypeTraits<Counted>());
        function("counted fail(counted)", asFUNCTION(fail));
        CHECK(attempt("fail(counted());") == asEXECUTION_EXCEPTION);
        CHECK(exception == "Caught an exception from the application");
        OK(engine->SetTranslateAppExceptionCallback(asFUNCTION(translate), nullptr, asCALL_CDECL));
        CHECK(attempt("fail(counted());") == asEXECUTION_EXCEPTION && exception == "no fuel");
        RUN("bool caught = false; try { fail(counted()); } catch { caught = true; } expect(caught);");
    }
};
#endif

}  // namespace

int main() {
    Inheritance();
    Values();
    Conventions();
#ifdef __EXCEPTIONS
    Exceptions();
#endif
}
