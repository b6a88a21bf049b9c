/* Script objects in the host's hands, and the host's objects in cycles. */
#include "check.h"

static void testScriptObjects(void) {
    void *cast;
    start();
    build("interface I {} class Base { int hp = 3; string name = 'n'; } class Derived : Base, I {} class "
          "Other {}");
    asIScriptObject *base = asEngine_CreateScriptObject(engine, type("Base")),
                    *derived = asEngine_CreateScriptObject(engine, type("Derived"));
    CHECK(asObject_GetEngine(base) == engine && asObject_GetTypeId(base) == typeId("Base") &&
          !asEngine_CreateScriptObject(engine, type("I")));
    CHECK(asObject_GetPropertyCount(base) == 2 && asObject_GetPropertyTypeId(base, 1) == typeId("string") &&
          asObject_GetPropertyTypeId(base, 2) == asINVALID_ARG);
    SAME(asObject_GetPropertyName(base, 1), "name");
    *(int *)asObject_GetAddressOfProperty(base, 0) = 8;

    asIScriptObject *copy = asEngine_CreateScriptObjectCopy(engine, base, type("Base")),
                    *blank = asEngine_CreateUninitializedScriptObject(engine, type("Base"));
    int *blankHp = asObject_GetAddressOfProperty(blank, 0);
    CHECK(*(int *)asObject_GetAddressOfProperty(copy, 0) == 8 && *blankHp == 0);
    SAME(asString_GetData(engine, asObject_GetAddressOfProperty(blank, 1), NULL), "");
    CHECK(asObject_CopyFrom(blank, base) == 0 && *blankHp == 8 &&
          asObject_CopyFrom(blank, derived) == asINVALID_TYPE);
    CHECK(asEngine_AssignScriptObject(engine, blank, derived, type("Base")) == 0 && *blankHp == 3);

    CHECK(asEngine_RefCastObject(engine, derived, type("Base"), type("I"), &cast, false) == 0 &&
          cast == derived && asObject_Release(cast) == 1);
    CHECK(asEngine_RefCastObject(engine, derived, type("Base"), type("Derived"), &cast, true) == 0 && !cast);
    CHECK(asEngine_RefCastObject(engine, derived, type("Base"), type("Other"), &cast, false) == 0 && !cast);

    asILockableSharedBool *isDead = asObject_GetWeakRefFlag(base);
    CHECK(isDead == asEngine_GetWeakRefFlagOfScriptObject(engine, base, type("Base")) &&
          asLockableSharedBool_AddRef(isDead) == 2);
    asEngine_AddRefScriptObject(engine, base, type("Base"));
    CHECK(asObject_Release(base) == 1 && !asLockableSharedBool_Get(isDead));
    asEngine_ReleaseScriptObject(engine, base, type("Base"));
    CHECK(asLockableSharedBool_Get(isDead) && asLockableSharedBool_Release(isDead) == 0);
    CHECK(asObject_Release(derived) + asObject_Release(copy) + asObject_Release(blank) == 0);
    finish();
}

/* A collectable type with one reference of each kind that a host can own. */
typedef struct Node {
    int references;
    bool flag;
    struct Node *next;
    asSVariant link, payload;
} Node;

static int living, inCycles;

static Node *nodeMake(void) {
    Node *node = calloc(1, sizeof *node);
    node->references = 1, living++;
    OK(asEngine_NotifyGarbageCollectorOfNewObject(engine, node, type("Node")));
    return node;
}

static void nodeRelease(Node *node);

static void nodeReleaseReferences(Node *node, asIScriptEngine *collector) {
    Node *next = node->next;
    node->next = NULL;
    if (next) nodeRelease(next);
    asEngine_ForwardGCReleaseReferences(collector, &node->link, asEngine_GetTypeInfoByName(collector, "ref"));
    asVariant_Clear(&node->payload);
}

static void nodeRelease(Node *node) {
    node->flag = false;
    if (--node->references > 0) return;
    nodeReleaseReferences(node, engine);
    living--, free(node);
}

static void nodeEnumerate(Node *node, asIScriptEngine *collector) {
    asEngine_GCEnumCallback(collector, node->next);
    asEngine_ForwardGCEnumReferences(collector, &node->link, asEngine_GetTypeInfoByName(collector, "ref"));
    asVariant_EnumReferences(&node->payload);
}

static void nodeAddRef(Node *node) { node->flag = false, node->references++; }
static int nodeCount(const Node *node) { return node->references; }
static void nodeSetFlag(Node *node) { node->flag = true; }
static bool nodeFlag(const Node *node) { return node->flag; }
static void onCycle(asITypeInfo *info, const void *object, void *counter) {
    *(int *)counter += info == type("Node") && object;
}

static void testCollector(void) {
    asUINT size, destroyed, detected;
    asITypeInfo *info;
    void *object;
    start();
    OK(asEngine_SetEngineProperty(engine, asEP_AUTO_GARBAGE_COLLECT, 0));
    OK(asEngine_RegisterObjectType(engine, "Node", 0, asOBJ_REF | asOBJ_GC));
    OK(registerBehaviour("Node", asBEHAVE_FACTORY, "Node@ f()", asFUNCTION(nodeMake)));
    OK(registerBehaviour("Node", asBEHAVE_ADDREF, "void f()", asFUNCTION(nodeAddRef)));
    OK(registerBehaviour("Node", asBEHAVE_RELEASE, "void f()", asFUNCTION(nodeRelease)));
    OK(registerBehaviour("Node", asBEHAVE_GETREFCOUNT, "int f()", asFUNCTION(nodeCount)));
    OK(registerBehaviour("Node", asBEHAVE_SETGCFLAG, "void f()", asFUNCTION(nodeSetFlag)));
    OK(registerBehaviour("Node", asBEHAVE_GETGCFLAG, "bool f()", asFUNCTION(nodeFlag)));
    OK(registerBehaviour("Node", asBEHAVE_ENUMREFS, "void f(int&in)", asFUNCTION(nodeEnumerate)));
    OK(registerBehaviour("Node", asBEHAVE_RELEASEREFS, "void f(int&in)", asFUNCTION(nodeReleaseReferences)));
    OK(asEngine_RegisterObjectProperty(engine, "Node", "Node@ next", offsetof(Node, next), 0, false));
    OK(asEngine_RegisterObjectProperty(engine, "Node", "ref link", offsetof(Node, link), 0, false));
    OK(asEngine_RegisterObjectProperty(engine, "Node", "dictionaryValue payload", offsetof(Node, payload), 0,
                                       false));
    asEngine_SetCircularRefDetectedCallback(engine, onCycle, &inCycles);
    build("class Holder { Node node; }");

    RUN("Node a; @a.next = a;");
    asEngine_GetGCStatistics(engine, &size, NULL, NULL, NULL, NULL);
    CHECK(living == 1 && size == 1 && asEngine_GetObjectInGC(engine, 0, NULL, &object, &info) == 0);
    CHECK(info == type("Node") && ((Node *)object)->next == object &&
          asEngine_GetObjectInGC(engine, 1, NULL, NULL, NULL) == asINVALID_ARG);
    CHECK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1) == 0 && living == 0 && inCycles == 1);

    RUN("Holder a, b; @a.node.link = a; @b.node.payload = @b;");
    CHECK(living == 2);
    for (int step = 0; step < 100 && living > 0; step++)
        OK(asEngine_GarbageCollect(engine, asGC_ONE_STEP, 1));
    asEngine_GetGCStatistics(engine, &size, &destroyed, &detected, NULL, NULL);
    CHECK(living == 0 && size == 0 && destroyed >= 3 && detected == 5);
    finish();
}

static asIScriptObject *owner;

static void spyConstruct(int *spy) { *spy = 0; }
static void spyDestruct(int *spy) {
    CHECK(*spy == 0 && asObject_AddRef(owner) == 2 && asObject_Release(owner) == 1);
}

static void testMemberUsesItsDyingOwner(void) {
    startBare();
    OK(asEngine_RegisterObjectType(engine, "Spy", sizeof(int), asOBJ_VALUE));
    OK(registerBehaviour("Spy", asBEHAVE_CONSTRUCT, "void f()", asFUNCTION(spyConstruct)));
    OK(registerBehaviour("Spy", asBEHAVE_DESTRUCT, "void f()", asFUNCTION(spyDestruct)));
    build("class Owner { Spy spy; }");
    CHECK(asObject_Release(owner = asEngine_CreateScriptObject(engine, type("Owner"))) == 0);
    finish();
}

static void testEndlessDestructors(void) {
    startBare();
    build("class Phoenix { ~Phoenix() { Phoenix next; } }");
    RUN("Phoenix first;");
    CHECK(said("without end"));
    finish();
}

int main(void) {
    testEndlessDestructors();
    testMemberUsesItsDyingOwner();
    testScriptObjects();
    testCollector();
    return 0;
}
