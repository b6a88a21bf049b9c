// Makes and drops objects on one thread and then on two that share an engine. Prints one
// "work<TAB>one<TAB>two" row for each kind of work, in millions of objects a second by the clock.
#include <angelscript.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <vector>

#include <scriptarray.h>
#include <scriptdictionary.h>
#include <scriptstdstring.h>

#ifdef AS_USE_NAMESPACE
using namespace AngelScript;
#endif

namespace {

// Each function makes 2,000 objects.
const char *const kScript = R"(
class Leaf { int value; }
class Box { Leaf@ leaf; }
class Node { Node@ other; array<Node@>@ more; }
funcdef void Action();
class Button { Action@ action; dictionary@ notes; void press() {} }

void short_lived() {
    Box kept;
    for (int i = 0; i < 1999; i++) @kept.leaf = Leaf();
}
void lists() {
    Node@ head;
    for (int i = 0; i < 2000; i++) {
        Node node;
        @node.other = head;
        @head = node;
    }
}
void cycles() {
    for (int i = 0; i < 1000; i++) {
        Node a, b;
        @a.other = b;
        @b.other = a;
    }
}
void cycles_through_arrays() {
    for (int i = 0; i < 1000; i++) {
        Node node;
        @node.more = array<Node@>();
        node.more.insertLast(node);
    }
}
void cycles_through_delegates() {
    for (int i = 0; i < 1000; i++) {
        Button button;
        @button.action = Action(button.press);
    }
}
void cycles_through_dictionaries() {
    for (int i = 0; i < 1000; i++) {
        Button button;
        @button.notes = dictionary();
        button.notes.set("owner", @button);
    }
}
)";

double throughput(asIScriptFunction *job, int threadCount) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now(), end = start + std::chrono::milliseconds(500);
    std::vector<long> jobs(threadCount);
    std::vector<std::thread> threads;
    for (long &done : jobs)
        threads.emplace_back([=, &done] {
            asIScriptContext *context = job->GetEngine()->CreateContext();
            long count = 0;
            for (; Clock::now() < end; count++)
                if (context->Prepare(job) < 0 || context->Execute() != asEXECUTION_FINISHED) std::exit(1);
            done = count;
            context->Release();
            asThreadCleanup();
        });
    for (std::thread &thread : threads) thread.join();
    double objects = 0;
    for (long done : jobs) objects += 2000 * double(done);
    return objects / std::chrono::duration<double, std::micro>(Clock::now() - start).count();
}

}  // namespace

int main() {
    asPrepareMultithread();
    for (const char *work : {"short_lived", "lists", "cycles", "cycles_through_arrays", "cycles_through_delegates",
                             "cycles_through_dictionaries"}) {
        asIScriptEngine *engine = asCreateScriptEngine();
        RegisterStdString(engine);
        RegisterScriptArray(engine, true);
        RegisterScriptDictionary(engine);
        asIScriptModule *module = engine->GetModule("bench", asGM_ALWAYS_CREATE);
        module->AddScriptSection("bench", kScript);
        if (module->Build() < 0) return 1;
        double one = throughput(module->GetFunctionByName(work), 1);
        std::printf("%s\t%.2f\t%.2f\n", work, one, throughput(module->GetFunctionByName(work), 2));
        engine->ShutDownAndRelease();
    }
    asUnprepareMultithread();
    return 0;
}
