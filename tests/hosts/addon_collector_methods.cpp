// The add-ons' methods for the collector do their work when a host calls them.
#include "case.h"
#include <functional>
#include <scriptany.h>
#include <scriptdictionary.h>
#include <scriptgrid.h>

// A collectable type of the host's, whose behaviours each check sets.
static struct Owner {
    int references = 0;
    bool flag = false;
    std::function<void(asIScriptEngine *)> report, letGo;

    void addRef() { references++, flag = false; }
    void release() { references--, flag = false; }
    int count() { return references; }
    void setFlag() { flag = true; }
    bool getFlag() { return flag; }
    void enumerate(asIScriptEngine *e) { report(e); }
    void releaseAll(asIScriptEngine *e) { letGo(e); }
} owner;

static asIScriptEngine *engine;
static asITypeInfo *nodeType;

static void registerOwner() {
    OK(engine->RegisterObjectType("Owner", 0, asOBJ_REF | asOBJ_GC));
    const auto behave = [](asEBehaviours behaviour, const char *declaration, const asSFuncPtr &method) {
        OK(engine->RegisterObjectBehaviour("Owner", behaviour, declaration, method, asCALL_THISCALL));
    };
    behave(asBEHAVE_ADDREF, "void f()", asMETHOD(Owner, addRef));
    behave(asBEHAVE_RELEASE, "void f()", asMETHOD(Owner, release));
    behave(asBEHAVE_GETREFCOUNT, "int f()", asMETHOD(Owner, count));
    behave(asBEHAVE_SETGCFLAG, "void f()", asMETHOD(Owner, setFlag));
    behave(asBEHAVE_GETGCFLAG, "bool f()", asMETHOD(Owner, getFlag));
    behave(asBEHAVE_ENUMREFS, "void f(int&in)", asMETHOD(Owner, enumerate));
    behave(asBEHAVE_RELEASEREFS, "void f(int&in)", asMETHOD(Owner, releaseAll));
}

template <class Container, class Store>
static void check(Container *container, Store store, void (Container::*setFlag)(),
                  bool (Container::*getFlag)(), void (Container::*releaseAll)(asIScriptEngine *)) {
    (container->*setFlag)();
    CHECK((container->*getFlag)());
    container->AddRef();
    CHECK(!(container->*getFlag)());
    (container->*setFlag)();
    container->Release();
    CHECK(!(container->*getFlag)());

    output.clear();
    auto *node = static_cast<asIScriptObject *>(engine->CreateScriptObject(nodeType));
    store(container, &node);
    node->Release();
    SAME(output, "");
    (container->*releaseAll)(engine);
    SAME(output, "died");

    // The owner has the container and its node, and only EnumReferences reports the second.
    output.clear();
    node = static_cast<asIScriptObject *>(engine->CreateScriptObject(nodeType));
    store(container, &node);
    *static_cast<Owner **>(node->GetAddressOfProperty(0)) = &owner;
    owner.references = 1;
    bool forwards = false;
    owner.report = [&](asIScriptEngine *e) {
        e->GCEnumCallback(container);
        if (container && forwards) container->EnumReferences(e);
    };
    owner.letGo = [&](asIScriptEngine *) {
        if (container) node->Release(), container->Release(), container = nullptr;
    };
    OK(engine->NotifyGarbageCollectorOfNewObject(&owner, engine->GetTypeInfoByName("Owner")));
    engine->GarbageCollect();
    SAME(output, "");
    forwards = true;
    engine->GarbageCollect();
    SAME(output, "died");
    CHECK(owner.references == 0);
}

int main() {
    engine = newEngine();
    RegisterScriptAny(engine);
    RegisterScriptGrid(engine);
    RegisterScriptDictionary(engine);
    registerOwner();
    asIScriptModule *m = build(engine, "class Node { Owner @owner; ~Node() { print('died'); } }"
                                       "any @kept;"
                                       "void main() { any @other = kept; @kept = null; @kept = other; }");
    nodeType = m->GetTypeInfoByName("Node");
    const int handleId = nodeType->GetTypeId() | asTYPEID_OBJHANDLE;

    check(CScriptArray::Create(m->GetTypeInfoByDecl("array<Node@>")),
          [](CScriptArray *array, void *node) { array->InsertLast(node); }, &CScriptArray::SetFlag,
          &CScriptArray::GetFlag, &CScriptArray::ReleaseAllHandles);
    check(CScriptGrid::Create(m->GetTypeInfoByDecl("grid<Node@>")),
          [](CScriptGrid *grid, void *node) { grid->Resize(2, 2), grid->SetValue(1, 1, node); },
          &CScriptGrid::SetFlag, &CScriptGrid::GetFlag, &CScriptGrid::ReleaseAllHandles);
    check(new CScriptAny(engine), [=](CScriptAny *any, void *node) { any->Store(node, handleId); },
          &CScriptAny::SetFlag, &CScriptAny::GetFlag, &CScriptAny::ReleaseAllHandles);
    check(CScriptDictionary::Create(engine),
          [=](CScriptDictionary *dictionary, void *node) { dictionary->Set("n", node, handleId); },
          &CScriptDictionary::SetGCFlag, &CScriptDictionary::GetGCFlag,
          &CScriptDictionary::ReleaseAllReferences);

    // A reference that a script takes clears the flag too.
    CScriptAny *kept = *static_cast<CScriptAny **>(m->GetAddressOfGlobalVar(0)) = new CScriptAny(engine);
    kept->SetFlag();
    SAME(run(m), "");
    CHECK(!kept->GetFlag());

    engine->ShutDownAndRelease();
    SAME(messages, "");
    return failures;
}
