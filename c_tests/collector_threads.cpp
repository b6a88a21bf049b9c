// Collections beside other threads: ones that wait in the host, ones that use objects from there, and
// four that churn while a module is rebuilt. An argument multiplies the length of that last part.
#include <angelscript.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include <scriptarray.h>
#include <scriptdictionary.h>
#include <scripthandle.h>
#include <scriptstdstring.h>
#include <weakref.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition), std::_Exit(1)))

namespace {

const char *const kScript = R"(
funcdef void Action();
class Node : Item {
    Node@ self, other;
    array<Node@> all;
    dictionary named;
    Action@ action;
    ref anything;
    Bag@ bag;
    bool isWhole = true;
    Node() { @self = this; count(1); }
    ~Node() { isWhole = false; count(-1); }
    void verify() { expect(isWhole && self is this); }
}
class Sleeper { Sleeper@ self; ~Sleeper() { wait(); } }
Node@ common = Node();
weakref<Node> lost;

// The reference leads into a cycle that nothing else holds.
class Loose { Loose@ self; Holder@ holder; int value = 7; int &leave() { @holder.loose = null; return value; } }
class Holder {
    Loose@ loose = Loose();
    Holder() { @loose.self = loose; @loose.holder = this; }
    int &reach() { return loose.leave(); }
}

void churn() {
    Node mine;
    @mine.bag = Bag();
    for (uint i = 0; i < 12; i++) {
        Node fresh;
        @fresh.other = mine;
        @fresh.action = Action(fresh.verify);
        @fresh.anything = mine;
        mine.all.insertAt(i % 2 == 0 ? 0 : mine.all.length(), fresh);
        mine.named.set("" + i % 5, @fresh);
        mine.bag.add(fresh);
        if (i % 4 == 3) { mine.all.removeAt(1); mine.all.reverse(); mine.named.delete("1"); }
        expect(Holder().reach() == 7);
        lock();
        Node@ found = lost.get();
        if (found !is null) found.verify();
        @lost = Node();
        if (common.other !is null) common.other.verify();
        @common.other = i % 2 == 0 ? fresh : null;
        unlock();
    }
    for (uint i = 0; i < mine.all.length(); i++) mine.all[i].action();
    cast<Node>(mine.named["0"]).verify();
    mine.verify();
}

void garbage() { for (int i = 0; i < 20; i++) { Node node; @node.bag = Bag(); node.bag.add(node); } }
Action@ visit;
void waitAlone() { wait(); }
void waitAbroad() { visit(); }
void forgetVisit() { @visit = null; }
void waitInFactory() { Bag bag(0); }
void waitInHost() { Node mine; mine.all.insertLast(Node()); wait(); mine.all[0].verify(); }
void workInHost() {
    array<Item@> items;
    shuffle(items);
    for (uint i = 0; i < items.length(); i++) cast<Node>(items[i]).verify();
}
void waitInDestructor() { { Sleeper sleeper; @sleeper.self = sleeper; } collect(); }
void largeGarbage() { for (int i = 0; i < 40; i++) { Blob blob; @blob.self = blob; } }
class Blob { Blob@ self; array<uint8> bytes(200000); }
)";

asIScriptEngine *engine;
asIScriptModule *module;
std::atomic<int> alive;
std::atomic<bool> isStopping;
std::promise<void> hasArrived, mayLeave;
std::mutex scriptLock;

void count(int step) { alive += step; }
void expect(bool holds) { CHECK(holds); }
void lock() { scriptLock.lock(); }
void unlock() { scriptLock.unlock(); }
void collect() { engine->GarbageCollect(); }

void wait() {
    hasArrived.set_value();
    mayLeave.get_future().wait();
}

// Grows, shrinks and overwrites an array through the API, for as long as the main thread collects.
void shuffle(CScriptArray *nodes) {
    asITypeInfo *type = module->GetTypeInfoByName("Node");
    hasArrived.set_value();
    for (unsigned turn = 0; !isStopping; turn++) {
        void *node = engine->CreateScriptObject(type);
        nodes->InsertAt(0, &node);
        nodes->SetValue(nodes->GetSize() / 2, &node);
        engine->ReleaseScriptObject(node, type);
        nodes->Reverse();
        std::this_thread::yield();
        if (turn % 40 == 39) nodes->Resize(1);
    }
}

// A container of the host's that, like the SDK's, takes no lock.
struct Bag {
    std::atomic<int> references{1};
    std::atomic<bool> flag{false};
    std::vector<asIScriptObject *> items;

    static Bag *make() {
        Bag *bag = new Bag;
        engine->NotifyGarbageCollectorOfNewObject(bag, type);
        return bag;
    }
    static Bag *makeSlowly(int) {
        Bag *bag = make();
        wait();
        return bag;
    }
    void add(asIScriptObject *item) {
        items.push_back(item);
        items.shrink_to_fit();
    }
    void addRef() { flag = false, references++; }
    void release() {
        flag = false;
        if (--references == 0) clear(engine), delete this;
    }
    int count() { return references; }
    void setFlag() { flag = true; }
    bool getFlag() { return flag; }
    void list(asIScriptEngine *) {
        // The pause gives a script on another thread the chance to move the items.
        static std::atomic<unsigned> turn;
        for (asIScriptObject *item : items) {
            if (turn++ % 16 == 0) std::this_thread::yield();
            engine->GCEnumCallback(item);
        }
    }
    void clear(asIScriptEngine *) {
        for (asIScriptObject *item : std::vector<asIScriptObject *>(std::move(items))) item->Release();
    }
    static asITypeInfo *type;
};
asITypeInfo *Bag::type;

void registerBag() {
    auto behave = [](asEBehaviours kind, const char *declaration, const asSFuncPtr &method) {
        CHECK(engine->RegisterObjectBehaviour("Bag", kind, declaration, method, asCALL_THISCALL) >= 0);
    };
    Bag::type = engine->GetTypeInfoById(engine->RegisterObjectType("Bag", 0, asOBJ_REF | asOBJ_GC));
    engine->RegisterObjectBehaviour("Bag", asBEHAVE_FACTORY, "Bag@ f()", asFUNCTION(Bag::make), asCALL_CDECL);
    engine->RegisterObjectBehaviour("Bag", asBEHAVE_FACTORY, "Bag@ f(int)", asFUNCTION(Bag::makeSlowly),
                                    asCALL_CDECL);
    behave(asBEHAVE_ADDREF, "void f()", asMETHOD(Bag, addRef));
    behave(asBEHAVE_RELEASE, "void f()", asMETHOD(Bag, release));
    behave(asBEHAVE_GETREFCOUNT, "int f()", asMETHOD(Bag, count));
    behave(asBEHAVE_SETGCFLAG, "void f()", asMETHOD(Bag, setFlag));
    behave(asBEHAVE_GETGCFLAG, "bool f()", asMETHOD(Bag, getFlag));
    behave(asBEHAVE_ENUMREFS, "void f(int&in)", asMETHOD(Bag, list));
    behave(asBEHAVE_RELEASEREFS, "void f(int&in)", asMETHOD(Bag, clear));
    engine->RegisterObjectMethod("Bag", "void add(Item@)", asMETHOD(Bag, add), asCALL_THISCALL);
}

void report(const asSMessageInfo *message, void *) {
    std::fprintf(stderr, "%d: %s\n", message->row, message->message);
    std::_Exit(1);
}

asIScriptModule *build(const char *name, const char *script) {
    asIScriptModule *built = engine->GetModule(name, asGM_ALWAYS_CREATE);
    built->AddScriptSection(name, script);
    CHECK(built->Build() >= 0);
    return built;
}

void call(asIScriptFunction *function, int times = 1) {
    asIScriptContext *context = engine->CreateContext();
    for (int time = 0; time < times; time++) {
        CHECK(context->Prepare(function) >= 0);
        if (context->Execute() != asEXECUTION_FINISHED)
            CHECK(std::fputs(context->GetExceptionString(), stderr) < 0);
    }
    context->Release();
}

void call(const char *name, int times = 1) { call(module->GetFunctionByName(name), times); }

// Makes and collects garbage while another thread is in that function.
void collectBeside(const char *name, bool countsAreSteady) {
    hasArrived = {}, mayLeave = {}, isStopping = false;
    std::future<void> arrival = hasArrived.get_future();
    std::thread other([=] { call(name); });
    arrival.wait();
    collect();
    const int before = alive;
    for (int round = 0; round < 3; round++) {
        call("garbage");
        CHECK(engine->GarbageCollect() == 0 && (!countsAreSteady || alive == before));
    }
    isStopping = true;
    mayLeave.set_value();
    other.join();
}

// A thread that waits in a script keeps the globals of a discarded module only if it could be inside.
void discardBeside(const char *entrance, bool isInside) {
    asIScriptModule *level = build("level", "class Map : Item { Map() { count(1); } ~Map() { count(-1); } } Map map;"
                                            "void stay() { Map@ same = map; wait(); expect(map is same); }"
                                            "class Last { ~Last() { stay(); } } void leave() { Last(); }");
    hasArrived = {}, mayLeave = {};
    std::future<void> arrival = hasArrived.get_future();
    *static_cast<asIScriptFunction **>(module->GetAddressOfGlobalVar(module->GetGlobalVarIndexByName("visit"))) =
        level->GetFunctionByName("stay");
    level->GetFunctionByName("stay")->AddRef();
    asIScriptFunction *function = level->GetFunctionByName(entrance);
    if (!function) function = module->GetFunctionByName(entrance);
    std::thread other([=] { call(function); });
    arrival.wait();
    collect();
    const int before = alive;
    if (!isInside) CHECK(level->ResetGlobalVars() >= 0 && alive == before);
    level->Discard();
    CHECK(alive == before - !isInside);
    mayLeave.set_value();
    other.join();
    for (int step = 0; step < 100; step++) engine->GarbageCollect(asGC_ONE_STEP);
    CHECK(alive == before - 1);
    call("forgetVisit");
}

// Destructors still find the globals that were declared after theirs.
void discardInOrderBesideAStranger() {
    hasArrived = {}, mayLeave = {};
    std::future<void> arrival = hasArrived.get_future();
    std::thread other([] { call("waitAlone"); });
    arrival.wait();
    collect();
    const int before = alive;
    asIScriptModule *level = build("level", "funcdef void Action(); class Roll { void leave() { count(-1); } }"
                                            "class Guest { Guest() { count(1); } ~Guest() { roll.leave(); } }"
                                            "Guest first; ref second(Guest()); Roll@ roll = Roll();");
    CHECK(level->ResetGlobalVars() >= 0 && alive == before + 2);
    level->Discard();
    CHECK(alive == before);
    mayLeave.set_value();
    other.join();
}

void onThreads(int count, const char *name, int times, void (*meanwhile)()) {
    std::atomic<int> running(count);
    std::vector<std::thread> threads;
    asIScriptFunction *function = module->GetFunctionByName(name);
    for (int at = 0; at < count; at++) threads.emplace_back([&] { call(function, times), running--; });
    while (running > 0) meanwhile();
    for (std::thread &thread : threads) thread.join();
}

void rebuild() {
    const char *const script = "class Own { Own@ self; array<Own@> all; } Own kept;"
                               "void run() { Own own; own.all.insertLast(own); @kept.self = kept;"
                               "             for (int i = 0; i < 9; i++) @own.self = Own(); }";
    // Builds are slow under valgrind, so they get rarer.
    static int turn;
    turn++;
    if (turn % (1 + turn / 20) == 0) call(build("rebuilt", script)->GetFunctionByName("run"));
    engine->GarbageCollect(asGC_ONE_STEP);
}

}  // namespace

int main(int argc, char **argv) {
    asPrepareMultithread();
    engine = asCreateScriptEngine();
    engine->SetMessageCallback(asFUNCTION(report), nullptr, asCALL_CDECL);
    RegisterStdString(engine);
    RegisterScriptArray(engine, true);
    RegisterScriptDictionary(engine);
    RegisterScriptHandle(engine);
    RegisterScriptWeakRef(engine);
    engine->RegisterInterface("Item");
    registerBag();
    engine->RegisterGlobalFunction("void count(int)", asFUNCTION(count), asCALL_CDECL);
    engine->RegisterGlobalFunction("void expect(bool)", asFUNCTION(expect), asCALL_CDECL);
    engine->RegisterGlobalFunction("void lock()", asFUNCTION(lock), asCALL_CDECL);
    engine->RegisterGlobalFunction("void unlock()", asFUNCTION(unlock), asCALL_CDECL);
    engine->RegisterGlobalFunction("void collect()", asFUNCTION(collect), asCALL_CDECL);
    engine->RegisterGlobalFunction("void wait()", asFUNCTION(wait), asCALL_CDECL);
    engine->RegisterGlobalFunction("void shuffle(array<Item@> &)", asFUNCTION(shuffle), asCALL_CDECL);
    module = build("game", kScript);

    collectBeside("waitInHost", true);
    collectBeside("waitInDestructor", true);
    collectBeside("waitInFactory", true);
    collectBeside("workInHost", false);
    discardBeside("waitAlone", false);
    discardBeside("stay", true);
    discardBeside("waitAbroad", true);
    discardBeside("leave", true);
    discardInOrderBesideAStranger();
    onThreads(4, "churn", 4 * (argc > 1 ? std::atoi(argv[1]) : 1), rebuild);
    engine->SetMemoryLimit(engine->GetMemoryUsed() + (2 << 20));
    onThreads(2, "largeGarbage", 2, std::this_thread::yield);
    CHECK(engine->ShutDownAndRelease() == 0 && alive == 0);
    asUnprepareMultithread();
    return 0;
}
