/* The interpreter's own promises: its use of the native stack, its step counts, and its short cuts. */
#include "check.h"

static char *lowestFrame, *highestFrame;

static void noteFrame(void) {
    char *frame = __builtin_frame_address(0);
    if (!lowestFrame || frame < lowestFrame) lowestFrame = frame;
    if (frame > highestFrame) highestFrame = frame;
}

/* A handler that calls the next may take 4 KB of the native stack in all, and no more. */
static void testInstructionsUseNoNativeStack(void) {
    start();
    OK(registerFunction("void noteFrame()", asFUNCTION(noteFrame)));
    build("interface Named { int id(); } funcdef int Read();"
          "class Base : Named { int n = 1; double d = 2; string s; complex c; Base@ next; int id() { return n; } }"
          "class Derived : Base { int id() { return 2; } } int total = 0;"
          "int descend(int depth) { noteFrame(); return depth == 0 ? 0 : 1 + descend(depth - 1); }"
          "void run() { for (int i = 1; i < 1000; i++) {"
          "    Base@ a = Derived(); Named@ named = a; @a.next = Base(); Read@ read = Read(a.id);"
          "    int[] list = {i, 2}; complex c = a.c; a.c = c; a.s += i; a.d += a.d * i + i ** 2 + a.d % 3;"
          "    total += list[i % 2] / i + named.id() + read() + a.id() + int(a.d ** 0.5) + (i << 3);"
          "    switch (i) { case 1: case 2: total++; } switch (i) { case 1: case 9000: total--; }"
          "    if (cast<Derived>(named) !is null) total += descend(3); } }");
    CHECK(call(function("run")) == asEXECUTION_FINISHED);
    CHECK(highestFrame - lowestFrame < 4096 + 1024);
    finish();
}

static void testStepsAreTheSameEveryTime(void) {
    const asSBudget budget = {1000, 0, true};
    start();
    build("int turns = 0; void count() { for (turns = 0; turns < 10000; turns++) {} }");
    OK(asContext_SetBudget(context, &budget));
    for (int round = 0; round < 3; round++) {
        int frames = 1, state = call(function("count"));
        CHECK(state == asEXECUTION_SUSPENDED && *(int *)global("turns") == 999);
        for (; state == asEXECUTION_SUSPENDED; frames++) state = asContext_Execute(context);
        CHECK(state == asEXECUTION_FINISHED && frames == 11);
    }
    finish();
}

static void pause(void) { asContext_Suspend(asGetActiveContext()); }

static int callWith(asIScriptFunction *callee, asIScriptObject *object, int argument) {
    OK(asContext_Prepare(context, callee));
    if (object) OK(asContext_SetObject(context, object));
    OK(asContext_SetArgDWord(context, 0, (asDWORD)argument));
    int state = asContext_Execute(context);
    while (state == asEXECUTION_SUSPENDED) state = asContext_Execute(context);
    return state == asEXECUTION_FINISHED ? (int)asContext_GetReturnDWord(context) : -state;
}

/* Repeated simple calls take a short way, which anything unusual has to leave. */
static void testRepeatedCalls(void) {
    const asSBudget budget = {100, 0, false};
    start();
    OK(registerFunction("void pause()", asFUNCTION(pause)));
    build("int died = 0; int share(int parts) { if (parts == 5) pause(); return 60 / parts; }"
          "int sum(int last) { return last == 0 ? 0 : last + sum(last - 1); }"
          "class Base { int add(int n) { return n + 1; } ~Base() { died++; } }"
          "class Derived : Base { int add(int n) { return n + 2; } }");
    asIScriptFunction *add = asTypeInfo_GetMethodByName(type("Base"), "add", true);
    for (int round = 0; round < 12; round++) {
        const int parts = round % 6;
        CHECK(callWith(function("share"), NULL, 1) == 60 && callWith(function("sum"), NULL, 1) == 1);
        CHECK(callWith(function("share"), NULL, parts) == (parts ? 60 / parts : -asEXECUTION_EXCEPTION));
        CHECK(callWith(function("sum"), NULL, 10 * round) == 5 * round * (10 * round + 1));
        asIScriptObject *object = asEngine_CreateScriptObject(engine, type(round % 2 ? "Derived" : "Base"));
        CHECK(callWith(add, object, 1) == 2 + round % 2 && callWith(add, object, 2) == 3 + round % 2);
        asObject_Release(object);
        CHECK(*(int *)global("died") == round);
    }
    CHECK(callWith(function("sum"), NULL, 1) == 1 && callWith(add, NULL, 1) == -asEXECUTION_EXCEPTION);
    CHECK(callWith(function("sum"), NULL, 1) == 1);
    OK(asEngine_SetBudget(engine, &budget));
    CHECK(callWith(function("sum"), NULL, 500) == -asEXECUTION_ABORTED);
    finish();
}

/* A cycle that is larger than any step is collected too, without being asked for. */
static void testLargeCycles(void) {
    start();
    build("int died = 0; class Witness { ~Witness() { died++; } }"
          "class Ring { Ring@ next; Witness@ witness; double a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p; }");
    RUN("while (died == 0) { Ring first; @first.witness = Witness(); Ring@ head = first;"
        "    for (int i = 0; i < 14000; i++) { Ring link; @link.next = head; @head = link; }"
        "    @first.next = head; }");
    finish();
}

int main(void) {
    testInstructionsUseNoNativeStack();
    testStepsAreTheSameEveryTime();
    testRepeatedCalls();
    /* It is too slow for the run under valgrind, which sets this. */
    if (!getenv("ASRS_STRESS")) testLargeCycles();
    return 0;
}
