// The less known parts of the SDK's dictionary: `opForBegin`, the values of 2.39, and a failed `Get`.
#include "case.h"
#include <scriptdictionary.h>

static void walks(CScriptDictionary *d) {
    d->Set("a", asINT64(1));
    d->Set("b", asINT64(2));
    asINT64 sum = 0;
    CScriptDictionary::CScriptDictIter *walk = d->opForBegin();
    for (; !d->opForEnd(*walk); walk = d->opForNext(*walk)) {
        sum += *static_cast<const asINT64 *>(d->opForValue0(*walk).GetAddressOfValue());
        d->Set(d->opForValue1(*walk), asINT64(7));
    }
    CHECK(sum == 3);
    walk->Release();

    walk = d->opForBegin();
    walk->AddRef();
    walk->Release();
    d->Delete("b");
    d->Set("c", 1.0);
    CHECK(d->opForEnd(*walk) && d->opForEnd(*d->opForNext(*walk)));
    walk->Release();
}

static void valuesWithoutAnEngine(asIScriptEngine *e, CScriptDictionary *d) {
    const int stringId = e->GetTypeIdByDecl("string");
    std::string text = "text", read;
    double number = 0;
    CScriptDictValue own(e), &entry = *(*d)["new"];
    own.Set(asINT64(4));
    CHECK(own.Get(number) && number == 4);
    entry.Set(&text, stringId);
    own.Set(entry);
    CHECK(own.Get(&read, stringId) && read == text);
    own.FreeValue();
    CHECK(own.GetTypeId() == 0);

    // With two engines it does not guess what a type id means.
    asIScriptEngine *other = newEngine();
    RegisterScriptDictionary(other);
    own.Set(2.5);
    own.Set(&text, stringId);
    CHECK(messages.find("pass the engine") != std::string::npos);
    CHECK(own.Get(number) && number == 2.5 && entry.Get(&read, stringId));
    other->ShutDownAndRelease();
    entry.ReleaseReferences(e);
    CHECK(d->GetTypeId("new") == 0);
    CHECK(dictMap_t()["empty"].GetTypeId() == 0);
}

static void failedReads(asIScriptEngine *e, CScriptDictionary *d) {
    OK(e->RegisterEnum("Colour"));
    std::string text = "text";
    d->Set("s", &text, e->GetTypeIdByDecl("string"));
    int colour = 5, small = 5;
    asINT64 large = 5;
    CHECK(!d->Get("s", &colour, e->GetTypeIdByDecl("Colour")) && colour == 5);
    CHECK(!d->Get("s", &small, asTYPEID_INT32) && small == 5);
    CHECK(!d->Get("s", large) && large == 0);
    bool isSet = true;
    d->Set("null", nullptr, asTYPEID_VOID);
    d->Get("null", &isSet, asTYPEID_BOOL);
    CHECK(!isSet);
    SAME(run(e, "void main() { dictionary d = {{'s', 's'}}; Colour c = Colour(5); d.get('s', c);"
                "print('' + int(c) + int(Colour(d['s']))); }"),
         "00");
}

int main() {
    asIScriptEngine *e = newEngine();
    RegisterScriptDictionary(e);
    CScriptDictionary *d = CScriptDictionary::Create(e);
    walks(d);
    valuesWithoutAnEngine(e, d);
    failedReads(e, d);
    d->Release();
    e->ShutDownAndRelease();
    return failures;
}
