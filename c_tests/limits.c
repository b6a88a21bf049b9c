/* Scripts that are too deep, too long or too greedy, on a thread with a small stack. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"

#include <pthread.h>

/* `head`, `count` times `open`, `middle`, `count` times `close`, and `tail`. */
static int buildNested(const char *head, const char *open, const char *middle, const char *close,
                       const char *tail, int count) {
    const size_t room = strlen(head) + strlen(middle) + strlen(tail) + 1 +
                        (size_t)count * (strlen(open) + strlen(close) + sizeof "100000 100000");
    char *script = malloc(room), *end = script;
    CHECK(script);
    end += sprintf(end, "%s", head);
    for (int index = 0; index < count; index++) end += sprintf(end, open, index, index);
    end += sprintf(end, "%s", middle);
    for (int index = 0; index < count; index++) end += sprintf(end, "%s", close);
    sprintf(end, "%s", tail);
    const int result = buildIn(module, script);
    free(script);
    return result;
}

/* Each shape is refused far beyond the limit, and works well within it. */
static void testNesting(int within) {
    static const char *const shapes[][5] = {
        {"void main() { expect(", "(", "true", ")", "); }"},
        {"void main() ", "{", "", "}", ""},
        {"void main() { int n = 1; n = ", "- ", "n", "", "; }"},
        {"void main() { int n; ", "n = ", "1", "", "; }"},
        {"void main() { bool b = true; ", "if (b) ", "b = false;", "", "}"},
        {"void main() { ", "try { ", "", "} catch {}", "}"},
        {"int f(int n) { return n; } void main() { ", "f(", "1", ")", "; }"},
        {"class A { A@ a() { return this; } } void main() { A()", ".a()", "", "", "; }"},
        {"funcdef void F(); void main() { ", "F@ f = function() { ", "", "}; f(); ", "}"},
        {"void main() { dictionary d = ", "{{'k', @dictionary = ", "{}", "}}", "; }"},
        {"void main() {} ", "namespace n { ", "int x;", "}", ""},
    };
    for (size_t index = 0; index < sizeof shapes / sizeof *shapes; index++) {
        const char *const *shape = shapes[index];
        CHECK(buildNested(shape[0], shape[1], shape[2], shape[3], shape[4], 100000) < 0 && said("nest"));
        OK(buildNested(shape[0], shape[1], shape[2], shape[3], shape[4], within));
        CHECK(call(function("main")) == asEXECUTION_FINISHED);
    }
    CHECK(buildNested("", "array<", "int", ">", " deep;", 3000) < 0 && said("nest"));
    CHECK(buildNested("int", "[]", "", "", " deep;", 3000) < 0 && said("nest"));
    OK(buildNested("", "array<", "int", ">", " deep;", 30));
}

static void testGeneratedScripts(int scale) {
    OK(buildNested("int f(int n) { return n", " + n", "", "", "; }", 20000 / scale - 1));
    RUN("expect(f(1) % 1000 == 0);");
    OK(buildNested("int f(string s) { return (s", " + s", "", "", ").length(); }", 20000 / scale - 1));
    RUN("expect(f('x') % 1000 == 0);");
    OK(buildNested("bool f(int n) { return n < 0", " || n == %d", "", "", "; }", 20000 / scale));
    RUN("expect(f(999) && !f(20000));");
    OK(buildNested("int f(int n) { ", "if (n == %d) return %d; else ", "return -1;", "", "}", 5000 / scale));
    RUN("expect(f(249) == 249 && f(5000) == -1);");
}

/* Each declaration needs the next, which the compiler follows on its own stack. */
static void testChainsOfDeclarations(int count) {
    static const char *const links[][2] = {
        {"const int c%d = c%d + 1;", "const int c%d = 0;"},
        {"class C%d : C%d {}", "class C%d {}"},
        {"interface I%d : I%d {}", "interface I%d {}"},
        {"class C%d { C%d member; }", "class C%d {} C0 made;"},
        {"int f%d(int n = f%d()) { return n; }", "int f%d() { return 0; } int made = f0();"},
        {"int f%d() { return f%d(); }", "int f%d() { return 0; } int made = f0();"},
        {"funcdef void F%d(F%d@);", "funcdef void F%d(); F0@ made;"},
#ifndef _WIN32
        /* Its printf cannot reorder arguments. */
        {"funcdef F%2$d@ F%1$d();", "funcdef void F%d(); F0@ made;"},
#endif
    };
    for (size_t kind = 0; kind < sizeof links / sizeof *links; kind++) {
        char line[100];
        for (int index = 0; index <= count; index++) {
            snprintf(line, sizeof line, links[kind][index == count], index, index + 1);
            OK(asModule_AddScriptSection(module, "chain", line, 0, 0));
        }
        CHECK(asModule_Build(module) >= 0 || said("at most") || said("limit") || said("Stack overflow"));
    }
}

static void testLongChains(int scale) {
    build("class Node { Node@ next; } class Watched { Watched@ next; ~Watched() { gone++; } }"
          "int gone, count;");
    *(int *)global("count") = 1000000 / scale;
    RUN("Node@ head; for (int i = 0; i < count; i++) { Node node; @node.next = head; @head = node; }");
    *(int *)global("count") = 300000 / scale;
    RUN("Watched@ head; for (int i = 0; i < count; i++) { Watched w; @w.next = head; @head = w; }");
    RUN("expect(gone == count);");
    RUN("dictionary@ head; for (int i = 0; i < count; i++) { dictionary d; @d['n'] = head; @head = d; }");
    RUN("any@ head; for (int i = 0; i < count; i++) @head = any(@head);");
    RUN("Node last; Node@ head = last;"
        "for (int i = 0; i < count; i++) { Node node; @node.next = head; @head = node; }"
        "@last.next = head;");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
}

static void raises(const char *body, const char *exception) {
    CHECK(attempt(body) == asEXECUTION_EXCEPTION);
    SAME(asContext_GetExceptionString(context), exception);
}

static void testRecursion(void) {
    build("int down(int n) { return n == 0 ? 0 : down(n - 1) + 1; }"
          "void sort() { array<int> a = {2, 1}; a.sort(function(x, y) { sort(); return x < y; }); }"
          "class Many { Many() { array<Many> more(1); } }"
          "class Same { bool opEquals(const Same &in) const { return array<Same>(1) == array<Same>(1); } }");
    RUN("expect(down(10000) == 10000);");
    /* So many returns in a row, with no poll between, would show a handler that calls the next. */
    RUN("expect(down(200000) == 200000);");
    raises("down(-1);", "Stack overflow");
    raises("sort();", "Stack overflow");
    raises("Many many;", "Stack overflow");
    raises("dictionary top; dictionary@ last = top;"
           "for (int i = 0; i < 3000; i++) { last['k'] = dictionary(); @last = cast<dictionary>(last['k']); }"
           "dictionary copy = top;", "Stack overflow");
    raises("Same same; bool b = same == same;", "Stack overflow");
}

static void testGreed(void) {
    OK(asEngine_SetMemoryLimit(engine, asEngine_GetMemoryUsed(engine) + (1 << 20)));
    raises("string s = 'x'; while (true) s += s;", "Out of memory");
    raises("formatInt(1, '', 2000000000);", "Out of memory");
    raises("formatFloat(1, '', 0, 2000000000);", "Out of memory");
    raises("string s; s.resize(2000000000);", "Out of memory");
    raises("array<int> a(100000000);", "Out of memory");
    raises("grid<int> g(10000, 10000);", "Out of memory");
    /* With 32 bits, these sizes are near the end of the address space, or past it. */
    raises("formatFloat(1, '', 0, 0x7FFFFFFF);", "Out of memory");
    raises("formatInt(1, '', 0x7FFFFFFF);", "Out of memory");
    raises("string s; s.resize(0xFFFFFFFF);", "Out of memory");
    raises("array<uint8> a(0xFFFFFF00);", "Out of memory");
    raises("array<uint8> a(1000); a.reserve(0xFFFFFF00);", "Out of memory");
    raises("array<int64> a = {1}; a.resize(0x20000001);", "Too large array size");
    raises("dictionary d; for (int i = 0;; i++) d['' + i] = i;", "Out of memory");
    RUN("string s = 'x'; while (s.length() < 10000) s += s;");
    OK(asEngine_SetMemoryLimit(engine, 0));
}

static void testEndlessScripts(void) {
    const asSBudget budget = {5000, 0, false};
    OK(asEngine_SetBudget(engine, &budget));
    CHECK(buildIn(module, "int spin() { while (true) {} return 0; } int never = spin();") < 0 && said(""));
    build("class Clinging { ~Clinging() { while (true) {} } } void deep() { try { deep(); } catch { deep(); "
          "} }");
    CHECK(attempt("while (true) { try { while (true) {} } catch {} }") == asEXECUTION_ABORTED);
    CHECK(attempt("deep();") == asEXECUTION_ABORTED);
    CHECK(attempt("while (true) Clinging();") == asEXECUTION_ABORTED);
    CHECK(attempt("array<int> a = {2, 1}; a.sort(function(x, y) { while (true) {} return true; });") ==
          asEXECUTION_ABORTED);
    CHECK(asContext_IsOutOfBudget(context));
    OK(asEngine_SetBudget(engine, NULL));
    RUN("for (int i = 0; i < 10000; i++) {}");
}

static void *testAll(void *unused) {
    /* Under valgrind the long runs are cut short. */
    const int scale = getenv("ASRS_STRESS") ? 20 : 1;
    start();
    testNesting(600 / scale);
    testGeneratedScripts(scale);
    testChainsOfDeclarations(2500 / scale);
    testLongChains(scale * scale);
    testRecursion();
    testGreed();
    testEndlessScripts();
    finish();
    return unused;
}

int main(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, 512 * 1024));
    CHECK(!pthread_create(&thread, &attributes, testAll, NULL) && !pthread_join(thread, NULL));
    return 0;
}
