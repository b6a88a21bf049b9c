/* Failed allocations, and memory over many reloads. */
#include "check.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <malloc.h>
#endif

static const char WORKLOAD[] =
    "funcdef int Step(int);"
    "class Node {"
    "  string name = 'a name that is too long to lie inside the string';"
    "  array<Node@> links; dictionary notes;"
    "  int step(int n) { return n == 0 ? 0 : step(n - 1) + 1; }"
    "  ~Node() { name += name; }"
    "}"
    "array<string> names = {'one', 'two'};"
    "void main() {"
    "  Node a, b = a; a.links = {b, a}; b.links.insertLast(a);"
    "  a.notes = {{'name', a.name + 1}, {'other', @b}}; b.notes = a.notes;"
    "  array<string> words = a.name.split(' '); words.sortAsc(); words.insertAt(1, names);"
    "  any box(join(words, ', ')); string text; box.retrieve(text);"
    "  grid<Node> board(2, 1); weakref<Node> weak(a); ref strong(b);"
    "  array<string> keys = b.notes.getKeys();"
    "  expect(Step(a.step)(300) == 300 && format('{} {}', text, 1.5).length() > text.length());"
    "}";

/* The allocation that fails is the one that brings this to 0. */
static long countdown;
static long blocks;

static void *allocate(size_t size) {
    if (--countdown == 0) return NULL;
    blocks++;
    return malloc(size);
}

static void release(void *block) {
    blocks -= block != NULL;
    free(block);
}

static void testEachAllocationFails(bool hasPools) {
    OK(asSetGlobalMemoryFunctions(allocate, release));
    start();
    build(WORKLOAD);
    long turn = 0, raised = 0;
    do {
        asContext_Release(context);
        context = asEngine_CreateContext(engine);
        countdown = ++turn;
        if (asContext_Prepare(context, function("main")) >= 0 &&
            asContext_Execute(context) != asEXECUTION_FINISHED) {
            SAME(asContext_GetExceptionString(context), "Out of memory");
            raised++;
        }
        OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    } while (countdown <= 0);
    countdown = 0;
    CHECK(raised > (hasPools ? 1 : 40) && call(function("main")) == asEXECUTION_FINISHED);
    finish();
    CHECK(blocks == 0);
    OK(asResetGlobalMemoryFunctions());
}

static size_t bytesInUse(void) {
#ifdef _WIN32
    size_t bytes = 0;
    for (PROCESS_HEAP_ENTRY entry = {0}; HeapWalk(GetProcessHeap(), &entry);)
        bytes += entry.wFlags & PROCESS_HEAP_ENTRY_BUSY ? entry.cbData : 0;
    CHECK(bytes > 100000);
    return bytes;
#else
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
}

static size_t reload(int rounds) {
    for (int round = 0; round < rounds; round++) {
        module = asEngine_GetModule(engine, "test", asGM_CREATE_IF_NOT_EXISTS);
        build(WORKLOAD);
        CHECK(call(function("main")) == asEXECUTION_FINISHED);
        asModule_Discard(module);
    }
    asContext_Unprepare(context);
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    return bytesInUse();
}

static void testReloadsLeaveMemoryFlat(int rounds) {
    start();
    const size_t settled = reload(rounds / 10), later = reload(rounds);
    if (later > settled + 100000) fprintf(stderr, "%zu bytes, then %zu\n", settled, later);
    CHECK(later <= settled + 100000);
    finish();
}

static void discard(void) {
    asModule_Discard(module);
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
}

static void rebuild(void) { build("string text = 'another'; void main() {}"); }
static void reset(void) { asModule_ResetGlobalVars(module, NULL); }

/* The host pulls the module away under a script that holds references into its globals. */
static void testModuleGoesMidCall(asFUNCTION_t pullAway, const char *entry) {
    start();
    OK(registerFunction("void pullAway()", pullAway));
    build("class Item { string text = 'a text that is too long to lie inside the string';"
          "  void use() { pullAway(); text += 'x'; } }"
          "Item item; array<int> numbers = {1}; string text = item.text;"
          "int pulled() { pullAway(); return 0; }"
          "void change(Item &inout other, const string &in copy) { pullAway(); other.text += copy; }"
          "void method() { item.use(); text += 'x'; }"
          "void argument() { change(item, text); }"
          "void operand() { string sum = item.text + pulled() + text; }"
          "void element() { numbers[pulled()]++; }"
          "void callback() { numbers.insertLast(0); numbers.sort(function(a, b) { return pulled() > 0; }); }"
          "void loop() { foreach (int n : numbers) pulled(); }");
    const int state = call(asModule_GetFunctionByName(module, entry));
    CHECK(state == asEXECUTION_FINISHED || state == asEXECUTION_EXCEPTION);
    finish();
}

int main(void) {
    const bool isUnderValgrind = getenv("ASRS_STRESS") != NULL;
    testEachAllocationFails(!isUnderValgrind);
    testReloadsLeaveMemoryFlat(isUnderValgrind ? 10 : 10000);
    const asFUNCTION_t ways[] = {discard, rebuild, reset};
    const char *const entries[] = {"method", "argument", "operand", "element", "callback", "loop"};
    for (int turn = 0; turn < 18; turn++) testModuleGoesMidCall(ways[turn / 6], entries[turn % 6]);
    return 0;
}
