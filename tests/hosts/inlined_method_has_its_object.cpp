// Each level of a method gives its object, with the optimiser as without it.
#include "case.h"

static void walk(asIScriptContext *c, void *) {
    for (asUINT level = 0; level < c->GetCallstackSize(); level++) {
        asIScriptFunction *function = c->GetFunction(level);
        if (!function || !function->GetObjectType() || function->GetFuncType() == asFUNC_SYSTEM) continue;
        asIScriptObject *object = static_cast<asIScriptObject *>(c->GetThisPointer(level));
        output += std::string(function->GetName()) + ":";
        output += object ? std::to_string(*static_cast<int *>(object->GetAddressOfProperty(0))) + " " : "null ";
    }
}
static void walkActive() { walk(asGetActiveContext(), nullptr); }

static const std::string classes = R"(
    class Plain {
        int id;
        Plain(int n) { id = n; }
        Plain(int n, int d) { id = n; id /= d; }
        int over(int d) const { return id / d; }
        int ignores(int d) const { return 10 / d; }
        int asks(const Plain &in other, int d) const { return other.over(d) + id; }
    }
    class Noisy { int id = 9; ~Noisy() { walk(); } }
    class Full {
        int id;
        array<int> items;
        Full@ next;
        Noisy@ noisy;
        Full(int n) { id = n; }
        int first() { return items[0]; }
        int firstOfNext() { return next.first(); }
        Full@ skip() { return next.next; }
        void clear() { @noisy = null; }
    }
    Full global(7);
)";

// What the exception callback sees, and the host afterwards.
static std::string seen(asIScriptEngine *e, const std::string &before, const std::string &round) {
    asIScriptModule *m = build(e, classes + "void main() { int t = 0; " + before + " for (int i = 2; i >= 0; i--) { " + round + " } }");
    if (!m) return "<no build>";
    output.clear();
    asIScriptContext *c = e->CreateContext();
    c->SetExceptionCallback(asFUNCTION(walk), nullptr, asCALL_CDECL);
    c->Prepare(m->GetFunctionByName("main"));
    if (c->Execute() == asEXECUTION_EXCEPTION) output += "| ", walk(c, nullptr);
    const std::string text = output;
    c->Release();
    return text;
}

static std::string twice(const std::string &text) { return text + "| " + text; }

int main() {
    for (bool optimizes : {false, true}) {
        asIScriptEngine *e = newEngine();
        OK(e->SetEngineProperty(asEP_OPTIMIZE_BYTECODE, optimizes));
        OK(e->RegisterGlobalFunction("void walk()", asFUNCTION(walkActive), asCALL_CDECL));
        SAME(seen(e, "array<Full@> all = {Full(1), Full(2), Full(3)};", "t += all[i].first();"), twice("first:3 "));
        SAME(seen(e, "", "t += global.first();"), twice("first:7 "));
        SAME(seen(e, "Full a(1); @a.next = Full(2);", "t += a.firstOfNext();"), twice("first:2 firstOfNext:1 "));
        SAME(seen(e, "Full@ a = Full(1); @a.next = Full(2); @a.next.next = Full(3);", "@a = a.skip();"), twice("skip:3 "));
        SAME(seen(e, "Plain p(5);", "t += p.over(i);"), twice("over:5 "));
        SAME(seen(e, "", "t += Plain(i + 4).ignores(i);"), twice("ignores:4 "));
        SAME(seen(e, "Plain p(5), q(6);", "t += p.asks(q, i);"), twice("over:6 asks:5 "));
        SAME(seen(e, "Plain p(5), q(6);", "t += (i > 0 ? p : q).ignores(i);"), twice("ignores:6 "));
        SAME(seen(e, "", "Plain p(8, i); t += p.id;"), twice("Plain:8 "));
        SAME(seen(e, "@global.noisy = Noisy();", "global.clear();"), "~Noisy:9 clear:7 ");
        // The object is gone by the time that the other temporary dies.
        SAME(seen(e, "try { for (int i = 0; i < 2; i++) { Noisy n; Full(4).first(); } } catch {}", ""), "first:4 ~Noisy:9 ");
        e->ShutDownAndRelease();
    }
    return failures;
}
