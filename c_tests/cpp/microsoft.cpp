// Where Microsoft's C++ ABI differs from the Itanium one. Clang builds it with that ABI, and it runs
// against the library that MinGW built. So it uses nothing of a C++ run time.
#include <angelscript.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define OK(...) CHECK((__VA_ARGS__) >= 0)
#define RUN(body) CHECK(attempt(body) == asEXECUTION_FINISHED)

namespace {

asIScriptEngine *engine;
asIScriptContext *context;

void check(bool holds, const char *what, int line) {
    if (holds) return;
    printf("line %d: %s\n", line, what);
    exit(1);
}

void expect(bool condition) {
    if (!condition) asGetActiveContext()->SetException("expectation failed");
}

int attempt(const char *script) {
    asIScriptModule *module = engine->GetModule("test", asGM_ALWAYS_CREATE);
    OK(module->AddScriptSection("script", script));
    OK(module->Build());
    OK(context->Prepare(module->GetFunctionByName("main")));
    return context->Execute();
}

void function(const char *declaration, const asSFuncPtr &code) {
    OK(engine->RegisterGlobalFunction(declaration, code, asCALL_CDECL));
}

void method(const char *type, const char *declaration, const asSFuncPtr &code) {
    OK(engine->RegisterObjectMethod(type, declaration, code, asCALL_THISCALL));
}

void borrow(const char *type, const char *declaration, void *object) {
    OK(engine->RegisterObjectType(type, 0, asOBJ_REF | asOBJ_NOCOUNT));
    OK(engine->RegisterGlobalProperty(declaration, object));
}

// As a binding library that casts the type away, so that there is no thunk.
template <class Class, class Method> asSFuncPtr erased(Method Class::*pointer) {
    void (Class::*plain)();
    memcpy(&plain, &pointer, sizeof plain);
    return asSMethodPtr<sizeof plain>::Convert(plain);
}

struct Cell {
    int row, column;
};

struct Made {
    Made(int first, int second) : row(first), column(second) {}
    int row, column;
};

struct Counted {
    static int alive;
    Counted() : self(this) { alive++; }
    Counted(const Counted &other) : value(other.value), self(this) { alive++; }
    ~Counted() { alive -= self == this, self = nullptr; }
    Counted &operator=(const Counted &other) { return value = other.value, *this; }
    Counted plus(Counted other) const { return other.value += value, other; }
    Counted next() const { return plus(*this); }
    int value = 1;
    const Counted *self;
};
int Counted::alive = 0;

struct Named {
    virtual int id() const { return 1; }
    int name = 10;
};

struct Moving {
    virtual int speed() const { return pace; }
    Cell place(int column) const { return {pace, column}; }
    void note(const asSMessageInfo &) { pace++; }
    int pace = 20;
};

struct Runner : Named, Moving {
    int speed() const override { return pace + name; }
};

struct Left : virtual Moving {
    int left() const { return pace - own; }
    int own = 1;
};
struct Right : virtual Moving {
    int speed() const override { return pace + 2; }
};
struct Diamond : Named, Left, Right {};

// A pointer into a class that is not defined yet has the longest form.
struct Late;
static_assert(sizeof(void (Late::*)()) > sizeof(void (Diamond::*)()), "the longest form");
struct Late : Named, virtual Moving {
    int own() const { return name; }
    int speed() const override { return pace + 3; }
};

Cell cellAt(int row) { return {row, 0}; }
Made madeAt(int row) { return Made(row, 0); }
int valueOf(Counted counted) { return counted.value; }

void testValues() {
    const asDWORD plain = asOBJ_VALUE | asOBJ_POD | asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLINTS;
    OK(engine->RegisterObjectType("cell", sizeof(Cell), plain));
    OK(engine->RegisterObjectType("made", sizeof(Made), plain | asOBJ_APP_CLASS_MORE_CONSTRUCTORS));
    OK(engine->RegisterObjectProperty("cell", "int row", asOFFSET(Cell, row)));
    OK(engine->RegisterObjectProperty("cell", "int column", asOFFSET(Cell, column)));
    OK(engine->RegisterObjectProperty("made", "int row", asOFFSET(Made, row)));
    function("cell cellAt(int)", asFUNCTION(cellAt));
    function("made madeAt(int)", asFUNCTION(madeAt));
    function("cell erasedCellAt(int)", asFUNCTION(reinterpret_cast<void *>(cellAt)));
    function("made erasedMadeAt(int)", asFUNCTION(reinterpret_cast<void *>(madeAt)));
    RUN("void main() { expect(cellAt(1).row == 1 && madeAt(2).row == 2);"
        "expect(erasedCellAt(3).row == 3 && erasedMadeAt(4).row == 4); }");

    OK(engine->RegisterObjectType("counted", sizeof(Counted), asOBJ_VALUE | asGetTypeTraits<Counted>()));
    OK(engine->RegisterObjectBehaviour("counted", asBEHAVE_CONSTRUCT, "void f()",
                                       asFUNCTION([](void *room) { new (room) Counted(); }),
                                       asCALL_CDECL_OBJLAST));
    OK(engine->RegisterObjectBehaviour("counted", asBEHAVE_DESTRUCT, "void f()",
                                       asFUNCTION([](Counted *counted) { counted->~Counted(); }),
                                       asCALL_CDECL_OBJLAST));
    method("counted", "counted &opAssign(const counted &in)", asMETHOD(Counted, operator=));
    method("counted", "counted opAdd(counted) const", asMETHOD(Counted, plus));
    method("counted", "counted next() const", erased(&Counted::next));
    function("int valueOf(counted)", asFUNCTION(valueOf));
    function("int erasedValueOf(counted)", asFUNCTION(reinterpret_cast<void *>(valueOf)));
    RUN("void main() { counted a; expect(valueOf(a + a + a) == 3 && valueOf(a.next()) == 2); }");
    CHECK(attempt("void main() { erasedValueOf(counted()); }") == asEXECUTION_EXCEPTION);
    CHECK(strstr(context->GetExceptionString(), "Microsoft") != nullptr);
    OK(context->Unprepare());
    CHECK(Counted::alive == 0);
}

void testMethods() {
    Runner runner;
    Diamond diamond;
    Late late;
    borrow("Runner", "Runner runner", &runner);
    method("Runner", "int id() const", asMETHOD(Named, id));
    method("Runner", "int speed() const", asMETHOD(Runner, speed));
    method("Runner", "cell place(int) const", asMETHOD(Runner, place));
    method("Runner", "int erasedSpeed() const", erased(&Runner::speed));
    method("Runner", "cell erasedPlace(int) const", erased<Runner, Cell(int) const>(&Runner::place));
    RUN("void main() { expect(runner.id() == 1 && runner.speed() == 30 && runner.erasedSpeed() == 30);"
        "expect(runner.place(1).row == 20 && runner.erasedPlace(2).row + runner.erasedPlace(2).column == 22); }");

    borrow("Diamond", "Diamond diamond", &diamond);
    method("Diamond", "int left() const", asMETHOD(Diamond, left));
    method("Diamond", "int speed() const", asMETHODPR(Diamond, speed, () const, int));
    method("Diamond", "cell place(int) const", asMETHOD(Diamond, place));
    method("Diamond", "int erasedLeft() const", erased<Diamond, int() const>(&Diamond::left));
    RUN("void main() { expect(diamond.left() == 19 && diamond.speed() == 22 && diamond.place(0).row == 20); }");
    CHECK(attempt("void main() { diamond.erasedLeft(); }") == asEXECUTION_EXCEPTION);
    CHECK(strstr(context->GetExceptionString(), "virtual bases") != nullptr);

    borrow("Late", "Late late", &late);
    method("Late", "int own() const", asMETHOD(Late, own));
    method("Late", "int speed() const", asMETHOD(Late, speed));
    method("Late", "int erasedSpeed() const", erased(&Late::speed));
    RUN("void main() { expect(late.own() == 10 && late.speed() == 23 && late.erasedSpeed() == 23); }");

    OK(engine->SetMessageCallback(asMETHOD(Runner, note), &runner, asCALL_THISCALL));
    OK(engine->WriteMessage("", 0, 0, asMSGTYPE_INFORMATION, "counted"));
    CHECK(runner.pace == 21);
    OK(engine->ClearMessageCallback());
}

}  // namespace

int main() {
    engine = asCreateScriptEngine();
    context = engine->CreateContext();
    function("void expect(bool)", asFUNCTION(expect));
    testValues();
    testMethods();
    context->Release();
    return engine->ShutDownAndRelease();
}
