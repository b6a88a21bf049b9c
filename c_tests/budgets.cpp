// Budgets and the memory limit, in steps and bytes.
#include "check.h"

#include <scriptstdstring.h>

#include <chrono>
#include <set>
#include <string>
#include <thread>
#include <vector>

namespace {

void limitSteps(asQWORD steps) {
    const asSBudget budget = {steps, 0, false};
    OK(asEngine_SetBudget(engine, steps ? &budget : nullptr));
}

void allowBytes(size_t bytes) { OK(asEngine_SetMemoryLimit(engine, asEngine_GetMemoryUsed(engine) + bytes)); }

void runsOutOfMemory(const char *body) {
    CHECK(attempt(body) == asEXECUTION_EXCEPTION);
    SAME(asContext_GetExceptionString(context), "Out of memory");
}

int ticks;
void tick() { ticks++; }
void slowTick() { ticks++, std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

void startWithStdString() {
    startBare();
    RegisterStdString(engine);
    OK(asLibrary_RegisterArray(engine, true));
    for (const auto part : {asLibrary_RegisterStringUtilities, asLibrary_RegisterDictionary, asLibrary_RegisterAny,
                            asLibrary_RegisterRef, asLibrary_RegisterWeakRef, asLibrary_RegisterGrid,
                            asLibrary_RegisterComplex, asLibrary_RegisterDateTime,
                            asLibrary_RegisterExceptionRoutines}) {
        OK(part(engine));
    }
}

// Calls every function of the library with large values that alias each other. Each must survive,
// and must spend a small budget unless it is named here as taking constant time.
class Walk {
public:
    Walk() {
        // The list's buffer has as many bytes on every platform.
        static asUINT pointerSize = sizeof(void *);
        OK(engine->RegisterGlobalProperty("const uint pointerSize", &pointerSize));
        build("class Thing {} const uint N = 12000;"
              "string text; array<string> list; dictionary table; grid<string> board; any box;"
              "dictionaryValue value; ref anything; weakref<Thing> weak; const_weakref<Thing> constWeak;"
              "complex z; datetime date; Thing thing; Thing@ handle = thing;"
              "int64 whole; uint count; double real; float single;"
              "bool before(const string &in a, const string &in b) { return a < b; }"
              "void fill() {"
              "  text = formatInt(0, '0', N); list.resize(N / 2 / pointerSize); list[0] = text;"
              "  board.resize(30, 30); box.store(text); value = text; table[text] = text;"
              "  for (uint i = table.getSize(); i < 200; i++) table['' + i] = i;"
              "}");
        for (asUINT index = 0; index < engine->GetGlobalFunctionCount(); index++) {
            asIScriptFunction *callee = engine->GetGlobalFunctionByIndex(index);
            if (callee->GetName() != std::string("expect")) visit("", callee->GetName(), callee);
        }
        for (asUINT index = 0; index < engine->GetObjectTypeCount(); index++) {
            visit(engine->GetObjectTypeByIndex(index));
        }
        CHECK(calls > 400);
        SAME(uncharged.c_str(), "");
    }

private:
    const std::set<std::string> constant = {
        "string::length", "string::isEmpty", "string::opIndex",
        "array::length", "array::isEmpty", "array::opIndex", "array::opForBegin", "array::opForEnd",
        "array::opForNext", "array::opForValue0", "array::opForValue1",
        "dictionary::getSize", "dictionary::isEmpty", "dictionary::opForBegin", "dictionary::opForEnd",
        "dictionary::opForNext", "dictionary::opForValue0",
        "grid::width", "grid::height", "grid::opIndex",
        // These keep the object and copy nothing.
        "ref::ref", "ref::opHndlAssign", "ref::opEquals", "ref::opCast",
        // What these free was charged for when it was made.
        "array::removeLast", "dictionary::deleteAll",
    };
    std::string uncharged;
    int calls = 0;

    void visit(asITypeInfo *declared) {
        const std::string name = declared->GetName();
        std::string spelled = name;
        if (declared->GetSubTypeCount()) spelled += name == "array" || name == "grid" ? "<string>" : "<Thing>";
        asITypeInfo *info = type(spelled.c_str());
        for (asUINT index = 0; index < info->GetMethodCount(); index++) {
            asIScriptFunction *method = info->GetMethodByIndex(index);
            visit(name, variableOf(name) + "." + method->GetName(), method);
        }
        for (asUINT index = 0; index < info->GetFactoryCount(); index++) {
            visit(name, spelled, info->GetFactoryByIndex(index));
        }
        for (asUINT index = 0; index < info->GetBehaviourCount(); index++) {
            asEBehaviours kind;
            asIScriptFunction *behaviour = info->GetBehaviourByIndex(index, &kind);
            if (kind == asBEHAVE_CONSTRUCT) visit(name, spelled, behaviour);
        }
    }

    static std::string variableOf(const std::string &type) {
        static const char *const variables[][2] = {
            {"string", "text"}, {"array", "list"}, {"dictionary", "table"}, {"grid", "board"},
            {"any", "box"}, {"dictionaryValue", "value"}, {"ref", "anything"}, {"weakref", "weak"},
            {"const_weakref", "constWeak"}, {"complex", "z"}, {"datetime", "date"}, {"Thing", "handle"},
            {"less", "before"},
        };
        for (const auto &variable : variables) {
            if (type == variable[0]) return variable[1];
        }
        check(false, ("the walk knows a value of " + type).c_str(), __FILE__, __LINE__);
        return "";
    }

    static bool isLarge(const std::string &variable) {
        return variable == "text" || variable == "list" || variable == "table" || variable == "board";
    }

    static std::string argument(int typeId, asDWORD flags, const std::string &number) {
        if (typeId == -1) return "text";
        if (typeId > asTYPEID_DOUBLE) return variableOf(engine->GetTypeInfoById(typeId)->GetName());
        if (typeId == asTYPEID_BOOL) return "true";
        if ((flags & asTM_INOUTREF) != asTM_OUTREF) {
            return engine->GetTypeDeclaration(typeId) + ("(" + number + ")");
        }
        return typeId == asTYPEID_DOUBLE ? "real" : typeId == asTYPEID_UINT32 ? "count" : "whole";
    }

    void visit(const std::string &owner, const std::string &callee, asIScriptFunction *declared) {
        const bool isMethod = callee.find('.') != std::string::npos;
        int firstType = 0;
        asDWORD firstFlags = 0;
        declared->GetParam(0, &firstType, &firstFlags);
        const bool hasTypeArgument = !isMethod && firstType == asTYPEID_INT32 && firstFlags == asTM_INREF;
        bool takesMuch = isMethod && isLarge(variableOf(owner)), isCharged = false;
        // The first number is a position, and the others are counts.
        const char *const numbers[][2] = {
            {"0", "0"}, {"10", "700"}, {"N * 16 / pointerSize", "1"}, {"-1", "-1"}, {"table.opForBegin()", "-1"}};
        for (const auto &pair : numbers) {
            std::string arguments;
            int numbersUsed = 0;
            for (asUINT index = hasTypeArgument; index < declared->GetParamCount(); index++) {
                int typeId;
                asDWORD flags;
                OK(declared->GetParam(index, &typeId, &flags));
                const std::string one = argument(typeId, flags, pair[numbersUsed > 0]);
                numbersUsed += typeId > 0 && typeId <= asTYPEID_DOUBLE;
                takesMuch |= isLarge(one);
                arguments += (arguments.empty() ? "" : ", ") + one;
            }
            isCharged |= isStopped(callee + "(" + arguments + ");");
            // Assigning a container to itself is no work.
            if (callee == "list.opAssign" || callee == "table.opAssign") {
                isCharged |= isStopped("auto@ other = " + owner + (owner == "array" ? "<string>" : "") +
                                       "(); other.opAssign(" + arguments + ");");
            }
        }
        const std::string name = owner + "::" + (isMethod || owner.empty() ? declared->GetName() : owner);
        if (takesMuch && !isCharged && !constant.count(name) && !takesOnlyNumbers(name, declared)) {
            uncharged += declared->GetDeclaration() + std::string("\n");
        }
    }

    // A number is short, whatever it is assigned to or added to.
    static bool takesOnlyNumbers(const std::string &name, asIScriptFunction *declared) {
        int typeId = -1;
        declared->GetParam(0, &typeId);
        return (name == "string::opAssign" || name == "string::opAddAssign") && typeId <= asTYPEID_DOUBLE;
    }

    bool isStopped(const std::string &statement) {
        CHECK(call(function("fill")) == asEXECUTION_FINISHED);
        calls++;
        allowBytes(1 << 20);
        limitSteps(300);
        const int state = attempt(statement.c_str());
        check(state >= 0 || said("ambiguous") || said("multiple"), statement.c_str(), __FILE__, __LINE__);
        messages[0] = 0;
        limitSteps(0);
        CHECK(state < 0 || attempt(statement.c_str()) != asEXECUTION_ABORTED);
        OK(asEngine_SetMemoryLimit(engine, 0));
        return state == asEXECUTION_ABORTED;
    }
};

void testLongCallsStop() {
    OK(registerFunction("void tick()", asFUNCTION_t(tick)));
    build("class Same { bool opEquals(const Same &in) const { tick(); return true; } }"
          "array<int> x(1000), y(1000); array<array<int>@> a(1000, x), b(1000, y);"
          "array<Same> p(50), q(50); array<array<Same>@> c(100, p), d(100, q);"
          "string big = formatInt(0, '', 1000000), pattern = '(a{20000}){0}';");
    limitSteps(2000);
    for (const char *body : {"bool same = a == b; tick();", "'x'.regexFind(pattern); tick();",
                             "try { throw(big); } catch { tick(); }", "string s = big + big; tick();",
                             "array<array<int>> copies(100, x); tick();"}) {
        ticks = 0;
        CHECK(attempt(body) == asEXECUTION_ABORTED && ticks == 0 && asContext_IsOutOfBudget(context));
    }
    CHECK(attempt("bool same = c == d;") == asEXECUTION_ABORTED && ticks < 2000);
    limitSteps(0);
}

// The host does not expect its own use of the library to fail.
void testTheHostsCallsFinish() {
    OK(registerFunction("void makeArray()", asFUNCTION_t(+[] {
        asIArray *array = asArray_Create(type("array<string>"), 10000, nullptr);
        ticks = int(asArray_GetSize(array));
        asBuiltIn_Release(array);
    })));
    limitSteps(100);
    CHECK(attempt("makeArray();") == asEXECUTION_ABORTED && ticks == 10000);
    limitSteps(0);
}

void testADeadlineHoldsAcrossHostCalls() {
    OK(registerFunction("void slowTick()", asFUNCTION_t(slowTick)));
    build("funcdef void Call(); void direct() { while (true) slowTick(); }"
          "void indirect() { Call@ call = slowTick; while (true) call(); }"
          "void late() { for (int i = 0; i < 5000; i++) {} direct(); }");
    for (const bool suspends : {false, true}) {
        const asSBudget budget = {0, 10000, suspends};
        OK(asContext_SetBudget(context, &budget));
        for (const char *name : {"direct", "indirect", "late"}) {
            ticks = 0;
            CHECK(call(function(name)) == (suspends ? asEXECUTION_SUSPENDED : asEXECUTION_ABORTED));
            CHECK(ticks <= 5);
            asContext_Abort(context);
        }
    }
    OK(asContext_SetBudget(context, nullptr));
}

void testAStopAfterAConstructorLeaksNothing() {
    static int liveValues;
    static bool suspends;
    OK(asEngine_RegisterObjectType(engine, "Stopper", 1, asOBJ_VALUE));
    const auto behaviour = [](int kind, void (*function)(void *)) {
        OK(asEngine_RegisterObjectBehaviour(engine, "Stopper", kind, "void f()", asFUNCTION_t(function),
                                            asCALL_CDECL_OBJLAST, nullptr));
    };
    behaviour(asBEHAVE_CONSTRUCT, [](void *) {
        liveValues++;
        suspends ? asContext_Suspend(context) : asContext_Abort(context);
    });
    behaviour(asBEHAVE_DESTRUCT, [](void *) { liveValues--; });
    build("class Owner { Stopper first; Stopper second; }"
          "Stopper make() { string local; tick(); return Stopper(); } void result() { make(); }"
          "void member() { Owner owner; } void item() { array<Stopper> all = {Stopper(), Stopper()}; }");
    for (const bool suspending : {false, true}) {
        suspends = suspending;
        for (const char *name : {"member", "item", "result"}) {
            CHECK(call(function(name)) == (suspends ? asEXECUTION_SUSPENDED : asEXECUTION_ABORTED));
            CHECK(liveValues == 1);
            asContext_Abort(context);
            OK(asContext_Unprepare(context));
            CHECK(liveValues == 0);
        }
    }
}

void testAStopInASmallFunctionLeaksNothing() {
    build("string twice(const string &in text) { string copy = text; return copy + text; }"
          "string big = formatInt(0, '', 100000); class Owner { string both = twice(big); }"
          "void spin() { for (;;) { string both = twice(big); Owner owner; } }");
    const size_t before = asEngine_GetMemoryUsed(engine);
    for (int run = 0; run < 200; run++) {
        const asSBudget budget = {asQWORD(1000 + 97 * run), 0, true};
        OK(asContext_SetBudget(context, &budget));
        CHECK(call(function("spin")) == asEXECUTION_SUSPENDED);
        asContext_Abort(context);
        OK(asContext_Unprepare(context));
    }
    CHECK(asEngine_GetMemoryUsed(engine) < before + 100000);
    OK(asContext_SetBudget(context, nullptr));
}

// The host may run other scripts during a suspension, and so free whatever is only borrowed.
void testASuspensionWaitsForBorrowedPointers() {
    build("string big = formatInt(0, '', 100000); array<string> all(1); string copy;"
          "void spin() { for (;;) copy = (all[0] = big); }"
          "void renew() { all.resize(0); all.reserve(all.length() + ++room); all.resize(1); } uint room = 100;"
          "void verify() { expect(copy == big); }");
    asIScriptContext *const spinner = engine->CreateContext();
    const asSBudget budget = {1000, 0, true};
    OK(asContext_SetBudget(spinner, &budget));
    OK(spinner->Prepare(function("spin")));
    for (int run = 0; run < 8; run++) {
        CHECK(spinner->Execute() == asEXECUTION_SUSPENDED);
        CHECK(call(function("renew")) == asEXECUTION_FINISHED);
        CHECK(run == 0 || call(function("verify")) == asEXECUTION_FINISHED);
    }
    spinner->Abort();
    spinner->Release();
}

void testADeadlineWaitsForAReturnedReference() {
    OK(registerFunction("int &slowCell()", asFUNCTION_t(+[] { return slowTick(), &ticks; })));
    build("void spin() { for (;;) slowCell() = -1; }");
    const asSBudget budget = {0, 1000, true};
    OK(asContext_SetBudget(context, &budget));
    ticks = -1;
    CHECK(call(function("spin")) == asEXECUTION_SUSPENDED && ticks == -1);
    asContext_Abort(context);
    OK(asContext_SetBudget(context, nullptr));
}

void testDestructorsShareABudget() {
    const char *const script = "class Clinging { Clinging@ self; ~Clinging() { for (;;) tick(); } }"
                               "class Many { array<Clinging> all(50); }"
                               "Clinging a, b, c, d, e, f, g, h;"
                               "void wait() { Clinging mine; for (;;) suspend(); }"
                               "void cycles() { for (int i = 0; i < 50; i++) { Clinging c; @c.self = c; } }";
    const auto spendsOneBudget = [] {
        CHECK(ticks > 500 && ticks <= 1000);
        ticks = 0;
    };
    ticks = 0;
    OK(registerFunction("void suspend()", (asFUNCTION_t)+[] { asContext_Suspend(asGetActiveContext()); }));
    build(script);
    void *many = asEngine_CreateScriptObject(engine, type("Many"));
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 0));
    CHECK(call(function("cycles")) == asEXECUTION_FINISHED);
    limitSteps(1000);
    asEngine_ReleaseScriptObject(engine, many, type("Many"));
    spendsOneBudget();
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    spendsOneBudget();
    asIScheduler *scheduler = asScheduler_Create();
    for (int i = 0; i < 5; i++) CHECK(asScheduler_AddContext(scheduler, function("wait"), false));
    CHECK(asScheduler_Tick(scheduler) == 5);
    asScheduler_Destroy(scheduler);
    spendsOneBudget();
    build(script);
    spendsOneBudget();
    finish();
    spendsOneBudget();
}

void testWorkingMemoryCounts() {
    build("string big = formatInt(0, '', 100000); array<uint8> bytes(300000);"
          "class Nest { int n; Nest(int k) { n = k; }"
          "  ~Nest() { if (n > 0) try { Nest inner(n - 1); throw(big); } catch { longest.insertLast("
          "    getExceptionInfo().length()); } } }"
          "array<uint> longest; class Thing {}");
    allowBytes(1 << 20);
    const size_t before = asEngine_GetMemoryUsed(engine);
    runsOutOfMemory("bytes.sort(function(x, y) { return x < y; });");
    runsOutOfMemory("big.regexFind('( |x)*y');");
    runsOutOfMemory("array<string> all; while (true) all.insertLast(formatInt(0, '', 1000));");
    runsOutOfMemory("array<string> all(100); for (uint i = 0;; i++) { all[i] = big; all[i].resize(0); }");
    runsOutOfMemory("array<Thing> all(10000); for (uint i = 0;; i++) { weakref<Thing> weak(all[i]); }");
    RUN("for (int i = 0; i < 100; i++) { string s = big + big; }");
    CHECK(asEngine_GetMemoryUsed(engine) < before + 20000);
    RUN("Nest(12); expect(longest[0] == 'Out of memory'.length() && longest[11] == big.length());");
    OK(asEngine_SetMemoryLimit(engine, 0));
}

struct Named {
    std::string name;
} named[500];
Named *namedAt(int index) { return &named[index]; }

// The library cannot see the end of such a string, so a charge for it would stay for ever.
void testAShortPropertyOfTheHostIsNotCharged() {
    startWithStdString();
    OK(asEngine_RegisterObjectType(engine, "Named", 0, asOBJ_REF | asOBJ_NOCOUNT));
    OK(engine->RegisterObjectProperty("Named", "string name", 0));
    OK(registerFunction("Named@ named(int)", (asFUNCTION_t)namedAt));
    allowBytes(1 << 20);
    const size_t before = asEngine_GetMemoryUsed(engine);
    RUN("for (int i = 0; i < 500; i++) { named(i).name = formatInt(0, '', 2000); named(i).name += '.'; }");
    CHECK(named[499].name.size() == 2001 && asEngine_GetMemoryUsed(engine) < before + 20000);
    runsOutOfMemory("for (int i = 0; i < 500; i++) named(i).name.resize(100000);");
    finish();
}

} // namespace

int main() {
    testAShortPropertyOfTheHostIsNotCharged();
    for (const auto begin : {start, startWithStdString}) {
        begin();
        Walk();
        testWorkingMemoryCounts();
        finish();
    }
    start();
    testLongCallsStop();
    testTheHostsCallsFinish();
    testADeadlineHoldsAcrossHostCalls();
    testAStopAfterAConstructorLeaksNothing();
    testAStopInASmallFunctionLeaksNothing();
    testASuspensionWaitsForBorrowedPointers();
    testADeadlineWaitsForAReturnedReference();
    testDestructorsShareABudget();
}
