// Times single steps of the cycle collector over a million live objects, in several shapes. Prints
// one "shape<TAB>mean<TAB>longest" row for each.
#include <angelscript.h>

#include <algorithm>
#include <cstdio>
#include <ctime>

#include <scriptarray.h>

#ifdef AS_USE_NAMESPACE
using namespace AngelScript;
#endif

namespace {

const char *const kScript = R"(
const int COUNT = 1000000;
class Node { Node@ next; array<Node@>@ children; }
Node root;

void chain() {
    for (int i = 0; i < COUNT; i++) {
        Node node;
        @node.next = root.next;
        @root.next = node;
    }
}
void array_of_nodes() {
    @root.children = array<Node@>(COUNT);
    for (int i = 0; i < COUNT; i++) @root.children[i] = Node();
}
void random_graph() {
    array_of_nodes();
    for (uint i = 0; i < COUNT; i++) @root.children[i].next = root.children[i * 2654435761 % COUNT];
}
)";

bool measure(const char *shape) {
    constexpr int kSteps = 1000;
    asIScriptEngine *engine = asCreateScriptEngine();
    RegisterScriptArray(engine, true);
    asIScriptModule *module = engine->GetModule("bench", asGM_ALWAYS_CREATE);
    module->AddScriptSection("bench", kScript);
    asIScriptContext *context = engine->CreateContext();
    bool isReady = module->Build() >= 0 && context->Prepare(module->GetFunctionByName(shape)) >= 0 &&
                   context->Execute() == asEXECUTION_FINISHED;
    double total = 0, longest = 0;
    for (int step = 0; isReady && step < kSteps; step++) {
        std::clock_t start = std::clock();
        engine->GarbageCollect(asGC_ONE_STEP);
        double milliseconds = 1e3 * double(std::clock() - start) / CLOCKS_PER_SEC;
        total += milliseconds;
        longest = std::max(longest, milliseconds);
    }
    std::printf("%s\t%.2f ms\t%.2f ms\n", shape, total / kSteps, longest);
    context->Release();
    engine->ShutDownAndRelease();
    return isReady;
}

}  // namespace

int main() { return measure("chain") && measure("array_of_nodes") && measure("random_graph") ? 0 : 1; }
