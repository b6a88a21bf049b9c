// The result of GetKey is good for as long as its entry, and is freed with the dictionary.
#include "case.h"
#include <cstdlib>
#include <scriptdictionary.h>

static long blocks;
void *operator new(size_t size) { return blocks++, std::malloc(size); }
void operator delete(void *block) noexcept { blocks -= block != nullptr, std::free(block); }
void operator delete(void *block, size_t) noexcept { operator delete(block); }

static std::string name(asINT64 n) { return std::string(n % 2 * 40, 'k') + std::to_string(n); }

static void keepKeys(CScriptDictionary *d) {
    for (asINT64 n = 0; n < 10; n++) d->Set(name(n), n);
    const std::string *keys[10] = {};
    const char *texts[10] = {};
    for (auto it : *d) {
        asINT64 n = 0;
        if (it.GetTypeId() != asTYPEID_INT64 || !it.GetValue(n)) continue;
        keys[n] = &it.GetKey();
        texts[n] = it.GetKey().c_str();
    }
    CHECK(d->Delete(*keys[0]));
    for (asINT64 n = 10; n < 100; n++) d->Set(name(n), n);
    for (asINT64 n = 1; n < 100; n++) SAME(d->find(name(n)).GetKey(), name(n));
    for (asINT64 n = 1; n < 10; n++) {
        CHECK(*keys[n] == name(n) && texts[n] == name(n));
        CHECK(&d->find(name(n)).GetKey() == keys[n]);
    }

    // Keys that come and go do not pile up.
    const long before = blocks;
    for (asINT64 n = 101; n < 2000; n += 2) {
        d->Set(name(n), n);
        CHECK(d->Delete(d->find(name(n)).GetKey()));
    }
    CHECK(blocks <= before + 1);
}

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptDictionary(e);
    const long before = blocks;
    for (const bool isInCycle : {false, true}) {
        CScriptDictionary *d = CScriptDictionary::Create(e);
        if (isInCycle) d->Set("self", &d, e->GetTypeIdByDecl("dictionary@"));
        keepKeys(d);
        d->Release();
        e->GarbageCollect();
        CHECK(blocks == before);
    }
    e->ShutDownAndRelease();
    return failures;
}
