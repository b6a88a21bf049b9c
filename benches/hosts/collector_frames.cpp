// Plays FRAMES frames on a million live objects of one SHAPE. Each frame replaces some old objects,
// which leaves cycles behind. Prints the live megabytes, the peak of resident memory over them, and
// the mean and the longest frame in milliseconds of CPU time, the script's own work included.
#include <angelscript.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <string>
#include <thread>

#include <scriptarray.h>
#include <scriptdictionary.h>
#include <scriptstdstring.h>

#ifdef AS_USE_NAMESPACE
using namespace AngelScript;
#endif

namespace {

const char *const kScript = R"(
uint seed = 1;
uint random(uint end) { seed = seed * 1664525 + 1013904223; return (seed >> 8) % end; }

// Each node and its array are two objects.
namespace scene_tree {
    class Node { Node@ parent; array<Node@> children; }
    Node root;
    Node@ make(Node@ parent, int children) {
        Node node;
        @node.parent = parent;
        for (int i = 0; i < children; i++) node.children.insertLast(make(node, 0));
        return node;
    }
    void build() {
        for (int i = 0; i < 1000; i++) {
            root.children.insertLast(make(root, 0));
            for (int j = 0; j < 100; j++) root.children[i].children.insertLast(make(root.children[i], 4));
        }
    }
    void frame() {
        for (int i = 0; i < 5; i++) {
            Node@ group = root.children[random(1000)];
            @group.children[random(100)] = make(group, 4);
        }
    }
}

// Each frame cuts a stretch out. Both its ends still point into the ring.
namespace ring {
    class Link { Link@ next; Link@ previous; }
    Link@ cursor;
    void grow(Link@ from, int count, Link@ to) {
        for (int i = 0; i < count; i++) {
            Link link;
            @link.previous = from;
            @from.next = link;
            @from = link;
        }
        @from.next = to;
        @to.previous = from;
    }
    void build() { @cursor = Link(); grow(cursor, 999999, cursor); }
    void frame() {
        Link@ end = cursor;
        for (int i = 0; i <= 50; i++) @end = end.next;
        grow(cursor, 50, end);
        @cursor = end;
    }
}

// The vertices stay. Each has a pair of payloads that point at each other and into the graph.
namespace random_graph {
    class Vertex { Vertex@ a; Vertex@ b; Vertex@ payload; }
    array<Vertex@> all(333334);
    void load(Vertex@ vertex) {
        Vertex first, second;
        @first.payload = second;
        @second.payload = first;
        @first.a = all[random(all.length())];
        @second.b = all[random(all.length())];
        @vertex.payload = first;
    }
    void build() {
        for (uint i = 0; i < all.length(); i++) @all[i] = Vertex();
        for (uint i = 0; i < all.length(); i++) {
            @all[i].a = all[random(all.length())];
            @all[i].b = all[random(all.length())];
            load(all[i]);
        }
    }
    void frame() { for (int i = 0; i < 25; i++) load(all[random(all.length())]); }
}

namespace delegates {
    funcdef void Handler();
    class Widget {
        Handler@ onClick;
        int clicks;
        Widget() { @onClick = Handler(this.click); }
        void click() { clicks++; }
    }
    array<Widget@> all(500000);
    void build() { for (uint i = 0; i < all.length(); i++) @all[i] = Widget(); }
    void frame() {
        for (int i = 0; i < 25; i++) {
            all[random(all.length())].onClick();
            @all[random(all.length())] = Widget();
        }
    }
}

namespace dictionaries {
    class Item { dictionary@ owner; int count; }
    dictionary world;
    void stock(uint id) {
        dictionary bag;
        for (int i = 0; i < 9; i++) {
            Item item;
            @item.owner = bag;
            bag.set("slot" + i, @item);
        }
        world.set("bag" + id, @bag);
    }
    void build() { for (uint id = 0; id < 100000; id++) stock(id); }
    void frame() { for (int i = 0; i < 5; i++) stock(random(100000)); }
}
)";

double milliseconds() {
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e3 * double(now.tv_sec) + 1e-6 * double(now.tv_nsec);
}

double statusBytes(const std::string &field) {
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;)
        if (word == field && status >> word) return 1024 * std::stod(word);
    return 0;
}

}  // namespace

int main(int argc, char **argv) {
    if (argc != 3) return std::fprintf(stderr, "usage: %s SHAPE FRAMES\n", argv[0]), 2;
    std::thread([] {}).join();  // counts are atomic from here on, as in any game
    asIScriptEngine *engine = asCreateScriptEngine();
    RegisterStdString(engine);
    RegisterScriptArray(engine, true);
    RegisterScriptDictionary(engine);
    double residentBefore = statusBytes("VmRSS:");
    asIScriptModule *module = engine->GetModule("bench", asGM_ALWAYS_CREATE);
    module->AddScriptSection("bench", kScript);
    asIScriptContext *context = engine->CreateContext();
    auto run = [&](asIScriptFunction *function) {
        if (context->Prepare(function) < 0 || context->Execute() != asEXECUTION_FINISHED) std::exit(1);
    };
    if (module->Build() < 0) return 1;
    module->SetDefaultNamespace(argv[1]);
    run(module->GetFunctionByName("build"));

    asIScriptFunction *frame = module->GetFunctionByName("frame");
    int frames = std::atoi(argv[2]);
    double total = 0, longest = 0;
    for (int i = 0; i < frames; i++) {
        double start = milliseconds();
        run(frame);
        double took = milliseconds() - start;
        total += took;
        longest = std::max(longest, took);
    }
    double peak = statusBytes("VmHWM:") - residentBefore;
    engine->GarbageCollect();
    double live = double(asEngine_GetMemoryUsed(engine));
    std::printf("%.0f\t%.2f\t%.3f\t%.2f\n", live / (1 << 20), peak / live, total / frames, longest);
    context->Release();
    engine->ShutDownAndRelease();
    return 0;
}
