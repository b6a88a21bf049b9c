/* The collector's promises, by counts of its work and of objects: short steps, bounded garbage,
   memory that goes back, and a limit that only live data reaches. */
#include "check.h"

/* Valgrind's run has the pools off, and is much slower. */
static bool hasPools;
static int scale;
/* Twice the work of one step. */
enum { SHORT_WORK = 16 * 1024 };

static size_t heldFromAllocator;

static void *allocate(size_t size) {
    size_t *block = (size_t *)malloc(size + 16);
    heldFromAllocator += *block = size;
    return (char *)block + 16;
}

static void release(void *memory) {
    size_t *block = (size_t *)((char *)memory - 16);
    heldFromAllocator -= *block;
    free(block);
}

static int dead;

static void startWith(const char *script) {
    start();
    OK(asEngine_RegisterGlobalProperty(engine, "int dead", &dead));
    OK(asEngine_RegisterGlobalProperty(engine, "const int scale", &scale));
    build(script);
    dead = 0;
}

static void run(const char *name) { CHECK(call(function(name)) == asEXECUTION_FINISHED); }

static uint32_t tracked(void) {
    uint32_t count;
    asEngine_GetGCStatistics(engine, &count, NULL, NULL, NULL, NULL);
    return count;
}

/* Returns the number of steps that a round took. */
static int stepThroughRound(void) {
    for (int steps = 1;; steps++) {
        const uint64_t work = asEngine_GetGCWork(engine);
        const bool hasMany = tracked() > 4096;
        const int deadBefore = dead, goesOn = asEngine_GarbageCollect(engine, asGC_ONE_STEP, 1);
        const int most = hasMany ? SHORT_WORK : 6 * SHORT_WORK;
        CHECK(asEngine_GetGCWork(engine) - work < (uint64_t)most && dead - deadBefore < most / 8);
        if (!goesOn) return steps;
    }
}

static void aSceneKeepsItsFramesShortAndItsGarbageSmall(void) {
    startWith("class Node { Node@ parent; array<Node@> children; }"
              "Node root; uint seed;"
              "Node@ make(Node@ parent, int children) {"
              "    Node node; @node.parent = parent;"
              "    for (int i = 0; i < children; i++) node.children.insertLast(make(node, 0));"
              "    return node; }"
              "void fill() { for (int i = 0; i < scale / 5; i++) root.children.insertLast(make(root, 4)); }"
              "void frame() { for (int i = 0; i < 4; i++) {"
              "    seed = seed * 1664525 + 1013904223;"
              "    @root.children[(seed >> 8) % (scale / 5)] = make(root, 4); } }");
    run("fill");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    const size_t live = asEngine_GetMemoryUsed(engine);
    for (int frame = 0; frame < scale / 8; frame++) {
        const uint64_t work = asEngine_GetGCWork(engine);
        run("frame");
        /* A young round comes on top of a step. */
        CHECK(!hasPools || asEngine_GetGCWork(engine) - work < 4 * SHORT_WORK);
        CHECK(!hasPools || asEngine_GetMemoryUsed(engine) < live / 4 * 7);
    }
    finish();
}

static void largeGarbageGoesInShortSteps(const char *shape, int destructed) {
    startWith("class Node { Node@ next; array<Node@>@ many; dictionary@ named; Leaf@ leaf; ~Node() { dead++; } }"
              "class Leaf { array<Twig> twigs(scale); } class Twig { ~Twig() { dead++; } }"
              "Node@ kept = Node();"
              "Node@ chain(Node@ to) { for (int i = 1; i < scale; i++) { Node n; @n.next = to; @to = n; } return to; }"
              "void ring() { Node last; @last.next = chain(last); }"
              "void star() { Node hub; @hub.many = array<Node@>();"
              "    for (int i = 1; i < scale; i++) { Node n; @n.next = hub; hub.many.insertLast(n); } }"
              "void names() { Node hub; @hub.named = dictionary();"
              "    for (int i = 1; i < scale; i++) { Node n; @n.next = hub; hub.named.set('' + i, @n); } }"
              "void owner() { Node n; @n.next = n; @n.leaf = Leaf(); }"
              "void tail() { @kept = chain(kept); Node n; @n.next = kept; @n.many = array<Node@> = {n}; }");
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 0));
    run(shape);
    CHECK(dead == 0 && stepThroughRound() > 1 && dead == destructed);
    finish();
}

/* Between any two steps the script moves the only reference to a live cycle somewhere else. */
static void whatMovesBetweenStepsSurvives(void) {
    startWith("class Node { Node@ self, next; ~Node() { dead++; } }"
              "array<Node@> all; dictionary named; weakref<Node> weak; Node@ held; int turn;"
              "void fill() { for (int i = 0; i < scale; i++) { Node n; @n.self = n; all.insertLast(n); } }"
              "void move() { switch (turn++ % 5) {"
              "    case 0: all.reverse(); break;"
              "    case 1: all.insertLast(all[0]); all.removeAt(0); break;"
              "    case 2: named.set('n', @all[scale - 1]); all.removeLast(); break;"
              "    case 3: all.insertAt(0, cast<Node>(named['n'])); named.deleteAll(); break;"
              "    case 4: @all[1].next = all[scale / 2]; @all[scale / 2] = all[1].next; } }"
              "void verify() { for (uint i = 0; i < all.length(); i++) expect(all[i].self is all[i]); }"
              "void lose() { Node n; @n.self = n; @weak = n; }"
              "void upgrade() { @held = weak.get(); }"
              "void settle() { expect(held is null ? dead == 1 : dead == 0 && held.self is held); @held = null; }");
    run("fill");
    for (int step = 0; step < 200; step++) {
        run("move");
        OK(asEngine_GarbageCollect(engine, asGC_ONE_STEP, 1));
    }
    run("verify");
    CHECK(dead == 0);

    /* A weak reference gives a whole object or none, at whichever step it is asked. */
    for (int asked = 0, steps = 1; asked < steps; asked += 1 + steps / 12) {
        OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
        dead = 0;
        run("lose");
        for (steps = 0; asEngine_GarbageCollect(engine, asGC_ONE_STEP, 1); steps++)
            if (steps == asked) run("upgrade");
        run("settle");
    }
    finish();
}

static void aFrameCanGiveTheCollectorTime(void) {
    startWith("class Node { Node@ next; ~Node() { dead++; } }"
              "void ring() { Node first; Node@ to = first;"
              "    for (int i = 1; i < scale; i++) { Node n; @n.next = to; @to = n; } @first.next = to; }");
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 0));
    run("ring");
    CHECK(asEngine_GarbageCollectFor(engine, 0) == 1 && asEngine_GetGCWork(engine) > 0);
    CHECK(asEngine_GetGCWork(engine) < SHORT_WORK / 2 && dead == 0);
    CHECK(asEngine_GarbageCollectFor(engine, 1000000000) == 0 && dead == scale);
    CHECK(asEngine_GarbageCollectFor(NULL, 1) < 0);
    finish();
}

static void aDropCanBeSpread(const char *shape) {
    startWith("class Node { Node@ next; ~Node() { dead++; } }"
              "void chain() { Node@ to; for (int i = 0; i < scale; i++) { Node n; @n.next = to; @to = n; } }"
              "class Tidy { Tidy@ next; ~Tidy() { dead++; @next = null; } }"
              "void tidy() { Tidy@ to; for (int i = 0; i < scale; i++) { Tidy n; @n.next = to; @to = n; } }"
              "void list() { array<Node> all(scale); }"
              "void names() { dictionary all; for (int i = 0; i < scale; i++) all.set('' + i, @Node()); }"
              "void few() { int before = dead; { array<Node> all(10); } expect(dead == before + 10); }");
    run(shape);
    CHECK(dead == scale);
    dead = 0;
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 0));
    OK(asEngine_SetDestructionLimit(engine, 100));
    run(shape);
    CHECK(dead > 0 && dead <= 100);
    run("few");
    CHECK(stepThroughRound() > 1 && dead == scale + 10 && tracked() == 0);

    /* Without the host's steps, allocation pays for the rest. A shutdown leaves nothing. */
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 1));
    dead = 0;
    for (int round = 0; round < 4; round++) run(shape);
    CHECK(dead >= scale);
    finish();
    CHECK(dead == 4 * scale);
}

static void emptyPagesGoBack(void) {
    OK(asSetGlobalMemoryFunctions(allocate, release));
    startWith("class Node { Node@ next; double x, y, z; }"
              "void spike() { array<Node> all(10 * scale); }");
    const size_t before = heldFromAllocator;
    run("spike");
    CHECK(heldFromAllocator < before + (10 << 20));
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    CHECK(heldFromAllocator < before + (1 << 20));
    finish();
    OK(asResetGlobalMemoryFunctions());
    CHECK(heldFromAllocator == 0);
}

static void onlyLiveDataReachesTheLimit(void) {
    startWith("class Node { Node@ self; array<uint8> bytes; Node(uint size) { @self = this; bytes.resize(size); } }"
              "class Large { Large@ self; double a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t; }"
              "void churn(uint size, int count) { for (int i = 0; i < count; i++) Node(size); }"
              "void all() { churn(700000, 20); churn(40000, 300); churn(10, scale);"
              "    for (int i = 0; i < scale; i++) { Large large; @large.self = large; } }"
              "void keep() { Node a(700000); Node(1); Node b(700000); }"
              "class Heir { Heir@ self; Heir() { @self = this; } ~Heir() { if (++dead < 500) Heir(); } }"
              "void drawOut() { Node a(700000); Heir(); array<uint8> more(700000); }");
    OK(asEngine_SetMemoryLimit(engine, 1 << 20));
    run("all");
    CHECK(call(function("keep")) == asEXECUTION_EXCEPTION);
    SAME(asContext_GetExceptionString(context), "Out of memory");
    run("all");
    CHECK(asEngine_GetMemoryUsed(engine) <= 1 << 20);
    /* Destructors that make new cycles get only a few rounds. */
    CHECK(call(function("drawOut")) == asEXECUTION_EXCEPTION && dead > 0 && dead < 10);
    dead = 500;
    finish();
}

/* Plays frames, which need not finish. Returns the most work that one of them took. */
static uint64_t play(const char *name, int frames) {
    uint64_t most = 0;
    for (int frame = 0; frame < frames; frame++) {
        const uint64_t before = asEngine_GetGCWork(engine);
        call(function(name));
        if (asEngine_GetGCWork(engine) - before > most) most = asEngine_GetGCWork(engine) - before;
    }
    return most;
}

#define SCENE \
    "class Node { Node@ self, next; ~Node() { dead++; } } array<Node@> scene; int turn;" \
    "Node@ cycle() { Node n; @n.self = n; return n; }" \
    "void fill() { for (int i = 0; i < scale; i++) scene.insertLast(cycle()); }" \
    "void replace() { for (int i = 0; i < 20; i++) @scene[turn++ % scene.length()] = cycle(); }"

static void executionsThatNeverFinishCollectToo(void) {
    startWith(SCENE "void fail() { cycle(); int zero = 0; turn /= zero; }");
    play("fail", scale);
    CHECK(dead > scale / 2);
    finish();
}

/* Each frame revives another dead cycle, with the one behind it. */
static void weakReferencesCannotKeepARoundFromEnding(void) {
    startWith(SCENE "array<weakref<Node>> cache(scale / 4); array<Node@> found; uint asked;"
                    "void stock() { array<Node@> all; for (uint i = 0; i < cache.length(); i++) {"
                    "    all.insertLast(cycle()); @all[i].next = cycle(); @cache[i] = all[i]; } }"
                    "void ask() { if (asked == cache.length()) return; Node@ n = cache[asked++].get();"
                    "    if (n !is null) { found.insertLast(n.next); @n.next = null; found.insertLast(n); } }"
                    "void verify() { for (uint i = 0; i < found.length(); i++) expect(found[i].self is found[i]);"
                    "    for (uint i = 1; i < found.length(); i += 2) expect(cache[i / 2].get() is found[i]);"
                    "    expect(found.length() > 0 && dead == scale / 2 - int(found.length())); }");
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 0));
    run("fill");
    run("stock");
    int steps = 0;
    for (; asEngine_GarbageCollect(engine, asGC_ONE_STEP, 1); steps++) run("ask");
    CHECK(steps < scale / 8);
    run("verify");
    finish();
}

static void buffersDoNotLengthenFrames(void) {
    startWith(SCENE "array<array<uint8>@> kept;"
                    "void frame() { replace(); array<uint8> scratch(scale * 4);"
                    "    if (turn % 2000 == 0) { array<array<uint8>> more(4, scratch); }"
                    "    if (turn % 20000 < 40) kept.insertLast(scratch); }");
    run("fill");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    if (hasPools) CHECK(play("frame", scale / 20) < 8 * SHORT_WORK && dead > 0);
    finish();
}

static void garbageIsFoundWithoutGrowth(void) {
    startWith(SCENE "void unload() { scene.resize(0); }"
                    "void idle() { for (int i = 0; i < 1000; i++) { array<int> brief(50); } }");
    run("fill");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    run("unload");
    if (hasPools) CHECK(play("idle", 2000) < 2 * SHORT_WORK && dead == scale);
    finish();
}

static void aLevelThatCameAndWentLeavesNoRoomForGarbage(void) {
    startWith(SCENE "void level() { array<Node> all(2 * scale); for (int i = 0; i < scale; i++) all.insertLast(Node()); }"
                    "void small() { for (int i = 0; i < 2000; i++) scene.insertLast(cycle()); }");
    play("level", 4);
    run("small");
    play("replace", scale / 20);
    CHECK(tracked() < 6000);
    finish();
}

static void aBurstOfSlowGarbageDoesNotStopTheCollector(void) {
    startWith(SCENE "void burst() { for (int i = 0; i < scale; i++) { weakref<Node> weak(cycle()); } }"
                    "void small() { for (int i = 0; i < 2000; i++) scene.insertLast(cycle()); }");
    run("small");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    run("burst");
    play("replace", scale / 20);
    CHECK(tracked() < 10000);
    finish();
}

static void weakReferencesToTheDeadCount(void) {
    startWith("class Target {} array<weakref<Target>> all(scale);"
              "void aim() { for (int i = 0; i < scale; i++) @all[i] = Target(); }"
              "void forget() { for (int i = 0; i < scale; i++) @all[i] = null; }");
    run("forget");
    const size_t before = asEngine_GetMemoryUsed(engine);
    run("aim");
    CHECK(asEngine_GetMemoryUsed(engine) > before + 32 * (size_t)scale);
    run("forget");
    CHECK(asEngine_GetMemoryUsed(engine) < before + (size_t)scale);
    finish();
}

static void aDestructorGetsRoomFromGarbage(void) {
    startWith("class Lump { Lump@ self; array<uint8> bytes(700000); }"
              "class Writer { Writer@ self; ~Writer() { array<uint8> buffer(700000); dead++; } }"
              "void drop() { Lump lump; @lump.self = lump; Writer writer; @writer.self = writer; }");
    OK(asEngine_SetMemoryLimit(engine, 1 << 20));
    run("drop");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    CHECK(dead == 1);
    run("drop");
    finish();
}

static void whatADestructorRevivesKeepsItsWeakReferences(void) {
    startWith("class Part { Owner@ owner; } Part@ saved; weakref<Part> weak;"
              "class Owner { Part part; ~Owner() { @saved = part; } }"
              "void drop() { Owner owner; @owner.part.owner = owner; @weak = owner.part; }"
              "void look() { expect(saved !is null && weak.get() is saved); @saved = null; }"
              "void miss() { expect(weak.get() is null); }");
    run("drop");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    run("look");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    run("miss");
    finish();
}

static void suspend(void) { OK(asContext_Suspend(asGetActiveContext())); }

static void aDiscardedModulesGlobalsGoOnceItIsLeft(const char *afterwards) {
    startWith("class Node { Node@ self; }"
              "void churn() { for (int i = 0; i < 50000; i++) { Node node; @node.self = node; } }"
              "void grow() { array<uint8> bytes(700000); }");
    OK(registerFunction("void suspend()", (asFUNCTION_t)suspend));
    asIScriptModule *level = asEngine_GetModule(engine, "level", asGM_ALWAYS_CREATE);
    OK(buildIn(level, "class Map { array<uint8> tiles(700000); ~Map() { dead++; } } Map map;"
                      "const array<uint8> &play() { suspend(); return map.tiles; }"));
    asIScriptContext *coroutine = asEngine_CreateContext(engine);
    OK(asContext_Prepare(coroutine, asModule_GetFunctionByName(level, "play")));
    CHECK(asContext_Execute(coroutine) == asEXECUTION_SUSPENDED);
    asModule_Discard(level);
    OK(asEngine_SetMemoryLimit(engine, 1 << 20));
    run("churn");
    CHECK(asContext_Execute(coroutine) == asEXECUTION_FINISHED);
    /* The host may still read the result. */
    for (int step = 0; step < 100; step++) asEngine_GarbageCollect(engine, asGC_ONE_STEP, 1);
    CHECK(dead == 0);
    asContext_Release(coroutine);
    run(afterwards);
    CHECK(dead == 1);
    finish();
}

static void reload(void) {
    asIScriptModule *level = asEngine_GetModule(engine, "level", asGM_ALWAYS_CREATE);
    OK(buildIn(level, "class Map { ~Map() { dead++; } } Map map; void tick() {}"));
    OK(asModule_BindAllImportedFunctions(module));
}

static void aMainLoopDoesNotKeepWhatItImported(void) {
    start();
    OK(asEngine_RegisterGlobalProperty(engine, "int dead", &dead));
    OK(registerFunction("void reload()", (asFUNCTION_t)reload));
    build("import void tick() from 'level';"
          "void play() { for (int i = 0; i < 10; i++) { reload(); tick(); } expect(dead == 9); }");
    dead = 0;
    run("play");
    finish();
}

static void freeCellsDoNotKeepPages(void) {
    OK(asSetGlobalMemoryFunctions(allocate, release));
    startWith("class Small { int a, b, c; }"
              "void scatter() { array<Small@> all(8 * scale); const int64 count = all.length();"
              "    for (int i = 0; i < count; i++) @all[i] = Small();"
              "    for (int64 i = 0; i < count; i++) @all[i * 7919 % count] = null; }");
    run("scatter");
    CHECK(heldFromAllocator < 16 << 20);
    finish();
    OK(asResetGlobalMemoryFunctions());
}

static void destructorsThatAllocateKeepFramesShort(void) {
    startWith("class Node { Node@ self; } array<Node@> world; class Item { array<int> data(100); }"
              "array<Item@> items(scale / 5); int next;"
              "class Mob { Mob@ self; ~Mob() { @items[next++ % items.length()] = Item(); } }"
              "void fill() { for (int i = 0; i < 2 * scale; i++) { Node node; @node.self = node; world.insertLast(node); } }"
              "void frame() { for (int i = 0; i < 50; i++) { Mob mob; @mob.self = mob; } }");
    run("fill");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    CHECK(play("frame", scale / 40) < 400000 || !hasPools);
    finish();
}

static void destructorsThatMakeGarbageFinishUnderALimit(void) {
    startWith("class Node { Node@ self; } array<Mob@> mobs;"
              "class Mob { Mob@ self; ~Mob() { for (int i = 0; i < 20; i++) { Node node; @node.self = node; } dead++; } }"
              "void drop() { for (int i = 0; i < scale / 5; i++) { Mob mob; @mob.self = mob; mobs.insertLast(mob); }"
              "    mobs.resize(0); }");
    OK(asEngine_SetMemoryLimit(engine, 2 << 20));
    run("drop");
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    CHECK(dead == scale / 5);
    finish();
}

int main(void) {
    const char *stress = getenv("ASRS_STRESS");
    hasPools = !stress || !strstr(stress, "no-pools");
    scale = hasPools ? 100000 : 5000;
    aSceneKeepsItsFramesShortAndItsGarbageSmall();
    largeGarbageGoesInShortSteps("ring", scale);
    largeGarbageGoesInShortSteps("star", scale);
    largeGarbageGoesInShortSteps("names", scale);
    largeGarbageGoesInShortSteps("owner", scale + 1);
    largeGarbageGoesInShortSteps("tail", 1);
    whatMovesBetweenStepsSurvives();
    aFrameCanGiveTheCollectorTime();
    aDropCanBeSpread("chain");
    aDropCanBeSpread("tidy");
    aDropCanBeSpread("list");
    aDropCanBeSpread("names");
    emptyPagesGoBack();
    freeCellsDoNotKeepPages();
    onlyLiveDataReachesTheLimit();
    executionsThatNeverFinishCollectToo();
    weakReferencesCannotKeepARoundFromEnding();
    buffersDoNotLengthenFrames();
    garbageIsFoundWithoutGrowth();
    aBurstOfSlowGarbageDoesNotStopTheCollector();
    weakReferencesToTheDeadCount();
    aMainLoopDoesNotKeepWhatItImported();
    destructorsThatAllocateKeepFramesShort();
    destructorsThatMakeGarbageFinishUnderALimit();
    aDestructorGetsRoomFromGarbage();
    whatADestructorRevivesKeepsItsWeakReferences();
    aDiscardedModulesGlobalsGoOnceItIsLeft("churn");
    aDiscardedModulesGlobalsGoOnceItIsLeft("grow");
    aLevelThatCameAndWentLeavesNoRoomForGarbage();
    return 0;
}
