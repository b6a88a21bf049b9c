// An implicit copy of a shared class that only inherits opAssign keeps the class's own members,
// whichever module provides the class.
#include "case.h"
#include <fstream>
#include <iterator>

struct Stream : asIBinaryStream {
    std::string data;
    size_t at = 0;
    int Write(const void *bytes, asUINT size) override {
        data.append(static_cast<const char *>(bytes), size);
        return 0;
    }
    int Read(void *bytes, asUINT size) override {
        if (at + size > data.size()) return -1;
        std::memcpy(bytes, &data[at], size);
        at += size;
        return 0;
    }
};

static std::string contents(const char *path) {
    std::ifstream file(path, std::ios::binary);
    return std::string(std::istreambuf_iterator<char>(file), {});
}

static std::string save(asIScriptModule *m) {
    Stream stream;
    CHECK(m && m->SaveByteCode(&stream) >= 0);
    return stream.data;
}

static asIScriptModule *load(asIScriptEngine *e, const std::string &bytes, const char *name) {
    Stream stream;
    stream.data = bytes;
    asIScriptModule *m = e->GetModule(name, asGM_ALWAYS_CREATE);
    return m->LoadByteCode(&stream) >= 0 ? m : nullptr;
}

static int reachOfLongbow(asIScriptModule *m) {
    if (!m) return -1;
    asIScriptContext *c = m->GetEngine()->CreateContext();
    c->Prepare(m->GetFunctionByName("reachOfLongbow"));
    const int reach = c->Execute() == asEXECUTION_FINISHED ? int(c->GetReturnDWord()) : -1;
    c->Release();
    return reach;
}

int main() {
    const std::string classes = contents("tests/saved/1/shared.as");
    const std::string external = "external shared class Item; external shared class Weapon; external shared class Bow;";
    const std::string copies =
        "class Archer { Bow bow; }"
        "void show(const Bow &bow) { print('' + bow.copies + bow.damage + bow.reach() + ' '); }"
        "void showCopy(Bow bow) { show(bow); }"
        "void main() {"
        "    Archer archer, twin; archer.bow.damage = 7; archer.bow.extend();"
        "    twin = archer; show(twin.bow);"
        "    showCopy(archer.bow);"
        "    Bow spare; spare = archer.bow; show(spare);"
        "    array<Bow> rack; rack.insertLast(archer.bow); show(rack[0]);"
        "}";
    const std::string wanted = "172 172 101 172 ";

    asIScriptEngine *e = newEngine();
    asIScriptModule *first = build(e, classes + copies, "first"), *second = build(e, external + copies, "second");
    SAME(run(first), wanted);
    SAME(run(second), wanted);
    SAME(run(e, classes + copies), wanted);
    const std::string whole = save(first), dependent = save(second);
    e->ShutDownAndRelease();

    e = newEngine();
    SAME(run(load(e, whole, "first")), wanted);
    SAME(run(load(e, dependent, "second")), wanted);
    SAME(run(load(e, whole, "third")), wanted);
    const std::string old = contents("tests/saved/1/shared.asb");
    CHECK(reachOfLongbow(load(e, old, "old")) == 100);
    e->ShutDownAndRelease();

    // A class from a file of version 1 is still copied by an array as it was then.
    e = newEngine();
    CHECK(reachOfLongbow(load(e, old, "old")) == 100);
    SAME(run(load(e, whole, "first")), "172 172 101 101 ");
    SAME(run(load(e, dependent, "second")), "172 172 101 101 ");
    e->ShutDownAndRelease();
    return failures;
}
