// The interfaces that a host calls and implements, as the original has them too.
#include "host.h"

#include <cstring>
#include <map>
#include <vector>

namespace {

struct Literals : asIStringFactory {
    const void *GetStringConstant(const char *data, asUINT length) override {
        if (data[length] != 0) return nullptr;
        auto entry = counts.emplace(std::string(data, length), 0).first;
        entry->second++;
        return &entry->first;
    }
    int ReleaseStringConstant(const void *text) override {
        auto entry = counts.find(*static_cast<const std::string *>(text));
        if (--entry->second == 0) counts.erase(entry);
        return asSUCCESS;
    }
    int GetRawStringData(const void *text, char *data, asUINT *length) const override {
        const std::string &string = *static_cast<const std::string *>(text);
        if (length) *length = static_cast<asUINT>(string.size());
        if (data) string.copy(data, string.size());
        return asSUCCESS;
    }
    std::map<std::string, int> counts;
} literals;

struct Buffer : asIBinaryStream {
    int Write(const void *data, asUINT size) override {
        bytes.append(static_cast<const char *>(data), size);
        return 0;
    }
    int Read(void *data, asUINT size) override {
        if (size > bytes.size() - position) return -1;
        position += bytes.copy(static_cast<char *>(data), size, position);
        return 0;
    }
    std::string bytes;
    std::size_t position = 0;
};

std::string joined(const std::string &left, const std::string &right) { return left + right; }

struct OwnStringsAndStreams : Host {
    OwnStringsAndStreams() {
        valueType<std::string>("text", asGetTypeTraits<std::string>());
        OK(engine->RegisterStringFactory("text", &literals));
        method("text", "text opAdd(const text &in) const", asFUNCTION(joined), asCALL_CDECL_OBJFIRST);
        build("text greet(text name) { return 'Good evening to you, ' + name; }");

        Buffer saved;
        OK(module->SaveByteCode(&saved));
        module = engine->GetModule("test", asGM_ALWAYS_CREATE);
        OK(module->LoadByteCode(&saved));
        CHECK(saved.position == saved.bytes.size());

        std::string name = "Ada";
        OK(context->Prepare(module->GetFunctionByDecl("text greet(text)")));
        OK(context->SetArgObject(0, &name));
        CHECK(context->Execute() == asEXECUTION_FINISHED);
        CHECK(*static_cast<std::string *>(context->GetReturnObject()) == "Good evening to you, Ada");
    }
};

struct ScriptObjects : Host {
    ScriptObjects() {
        OK(engine->RegisterInterface("IActor"));
        OK(engine->RegisterInterfaceMethod("IActor", "int act(int)"));
        OK(engine->RegisterFuncdef("int Action(int)"));
        build("int gone = 0;"
              "class Base : IActor { int power = 3; int act(int n) { return n; } ~Base() { gone++; } }"
              "class Hero : Base { int act(int n) override { return n * power; } }");
        asITypeInfo *hero = module->GetTypeInfoByName("Hero");
        asITypeInfo *actor = engine->GetTypeInfoByName("IActor");
        CHECK(hero->Implements(actor) && hero->GetBaseType() == module->GetTypeInfoByDecl("Base"));

        auto *object = static_cast<asIScriptObject *>(engine->CreateScriptObject(hero));
        CHECK(std::strcmp(object->GetPropertyName(0), "power") == 0 && object->GetObjectType() == hero);
        *static_cast<int *>(object->GetAddressOfProperty(0)) = 4;
        asILockableSharedBool *isDead = object->GetWeakRefFlag();
        isDead->AddRef();
        asIScriptFunction *action = engine->CreateDelegate(actor->GetMethodByName("act"), object);
        object->Release();

        OK(context->Prepare(action));
        OK(context->SetArgDWord(0, 5));
        CHECK(context->Execute() == asEXECUTION_FINISHED && context->GetReturnDWord() == 20);
        CHECK(action->GetDelegateObject() == object && !isDead->Get());
        context->Unprepare();
        action->Release();
        engine->GarbageCollect();
        CHECK(isDead->Get() && *static_cast<int *>(module->GetAddressOfGlobalVar(0)) == 1);
        isDead->Release();
    }
};

struct Debugging : Host {
    void onLine(asIScriptContext *running) {
        if (running->GetLineNumber() == 4 && !hasStopped) hasStopped = running->Suspend() >= 0;
    }
    void onException(asIScriptContext *running) { raisedAt = running->GetExceptionLineNumber(); }

    Debugging() {
        build("int divide(int by)\n{\n  int total = 60;\n  return total / by;\n}\nvoid main()\n{\n  "
              "divide(0);\n}");
        OK(context->SetLineCallback(asMETHOD(Debugging, onLine), this, asCALL_THISCALL));
        OK(context->SetExceptionCallback(asMETHOD(Debugging, onException), this, asCALL_THISCALL));
        CHECK(call(module->GetFunctionByName("main")) == asEXECUTION_SUSPENDED);
        CHECK(context->GetCallstackSize() == 2 && context->GetLineNumber(1) == 8);
        CHECK(std::strcmp(context->GetFunction()->GetScriptSectionName(), "script") == 0);
        CHECK(std::strcmp(context->GetVarName(1), "total") == 0 &&
              context->GetVarTypeId(1) == asTYPEID_INT32);
        CHECK(*static_cast<int *>(context->GetAddressOfVar(1)) == 60);
        CHECK(context->Execute() == asEXECUTION_EXCEPTION && raisedAt == 4);
        CHECK(std::strcmp(context->GetExceptionString(), "Divide by zero") == 0);
    }

    bool hasStopped = false;
    int raisedAt = 0;
};

// A collected type of the host's, which holds one script object.
struct Box {
    static int alive;
    static Box *create() {
        asIScriptEngine *engine = asGetActiveContext()->GetEngine();
        Box *box = new Box;
        alive++;
        engine->NotifyGarbageCollectorOfNewObject(box, engine->GetTypeInfoByName("Box"));
        return box;
    }
    void addRef() { isMarked = false, count++; }
    void release() {
        isMarked = false;
        if (--count > 0) return;
        clear(nullptr);
        alive--;
        delete this;
    }
    void hold(asIScriptObject *object) { content = object; }
    int getCount() const { return count; }
    void mark() { isMarked = true; }
    bool getMark() const { return isMarked; }
    void enumerate(asIScriptEngine *engine) {
        if (content) engine->GCEnumCallback(content);
    }
    void clear(asIScriptEngine *) {
        asIScriptObject *old = content;
        content = nullptr;
        if (old) old->Release();
    }
    int count = 1;
    bool isMarked = false;
    asIScriptObject *content = nullptr;
};
int Box::alive = 0;

struct Cycles : Host {
    Cycles() {
        OK(engine->SetEngineProperty(asEP_AUTO_GARBAGE_COLLECT, false));
        OK(engine->RegisterInterface("IItem"));
        OK(engine->RegisterObjectType("Box", 0, asOBJ_REF | asOBJ_GC));
        behaviour("Box", asBEHAVE_FACTORY, "Box@ f()", asFUNCTION(Box::create), asCALL_CDECL);
        behaviour("Box", asBEHAVE_ADDREF, "void f()", asMETHOD(Box, addRef));
        behaviour("Box", asBEHAVE_RELEASE, "void f()", asMETHOD(Box, release));
        behaviour("Box", asBEHAVE_GETREFCOUNT, "int f()", asMETHOD(Box, getCount));
        behaviour("Box", asBEHAVE_SETGCFLAG, "void f()", asMETHOD(Box, mark));
        behaviour("Box", asBEHAVE_GETGCFLAG, "bool f()", asMETHOD(Box, getMark));
        behaviour("Box", asBEHAVE_ENUMREFS, "void f(int &in)", asMETHOD(Box, enumerate));
        behaviour("Box", asBEHAVE_RELEASEREFS, "void f(int &in)", asMETHOD(Box, clear));
        method("Box", "void hold(IItem@)", asMETHOD(Box, hold));
        build("class Item : IItem { Box box; }");
        RUN("Item item; item.box.hold(item);");
        CHECK(Box::alive == 1);
        engine->GarbageCollect();
        CHECK(Box::alive == 0);
    }
};

struct DefaultArguments : Host {
    DefaultArguments() {
        build("void f(int a = -1, int b = 3+/* four */4) {}");
        CHECK(std::strcmp(module->GetFunctionByIndex(0)->GetDeclaration(),
                          "void f(int = - 1, int = 3 + 4)") == 0);
    }
};

// A template that only passes handles around can be given an interface or a funcdef.
struct TemplateOfInterface : Host {
    static void *same(void *, void *object) { return object; }
    static void *make(asITypeInfo *type) { return type; }

    TemplateOfInterface() {
        OK(engine->RegisterObjectType("Relay<class T>", 0, asOBJ_REF | asOBJ_NOCOUNT | asOBJ_TEMPLATE));
        behaviour("Relay<T>", asBEHAVE_FACTORY, "Relay<T>@ f(int&in)", asFUNCTION(make), asCALL_CDECL);
        method("Relay<T>", "T@ pass(T@)", asFUNCTION(same), asCALL_CDECL_OBJFIRST);
        build("interface Sized { int size(); } class Crate : Sized { int size() { return 3; } }"
              "funcdef int Count(); int four() { return 4; }");
        RUN("Relay<Sized> relay; expect(relay.pass(Crate()).size() == 3);");
        RUN("Relay<Count> relay; Count@ count = relay.pass(four); expect(count() == 4);");
    }
};

struct UnmarkedAccessors : Host {
    UnmarkedAccessors() {
        OK(engine->SetEngineProperty(asEP_PROPERTY_ACCESSOR_MODE, 2));
        build("class Dial { int n; int get_level() { return n; } bool set_level(int to) { n = to; return to "
              "> 3; } }");
        RUN("Dial dial; dial.level = 1; dial.level += 2; expect(dial.level == 3); expect(dial.level = 4);");
    }
};

// Numbers of every size, in the first eight places and beyond.
struct Numbers : Host {
    Numbers() {
        build("double sum(int8 a, int16 b, int c, int64 d, float e, double f, int g, int h, int i) {"
              "    return a + b + c + d + e + f + g + h + i; }");
        asIScriptFunction *sum = module->GetFunctionByName("sum");
        CHECK(context->SetArgDWord(2, 1) == asCONTEXT_NOT_PREPARED && context->GetReturnDouble() == 0);
        OK(context->Prepare(sum));
        CHECK(context->SetArgByte(0, 0xFF) == 0 && context->SetArgWord(1, 20) == 0);
        CHECK(context->SetArgDWord(2, 300) == 0 && context->SetArgQWord(3, 4000) == 0);
        CHECK(context->SetArgFloat(4, 0.5f) == 0 && context->SetArgDouble(5, 0.25) == 0);
        CHECK(context->SetArgDWord(7, 50000) == 0 && context->SetArgDWord(8, 600000) == 0);
        CHECK(context->Execute() == asEXECUTION_FINISHED && context->GetReturnDouble() == 654319.75);
        CHECK(context->SetArgDWord(2, 1) == asCONTEXT_NOT_PREPARED);
        OK(context->Prepare(sum));
        CHECK(context->GetReturnDouble() == 0 && context->SetArgDWord(3, 1) == asINVALID_TYPE);
    }
};

}  // namespace

int main() {
    OwnStringsAndStreams();
    ScriptObjects();
    Debugging();
    Cycles();
    DefaultArguments();
    TemplateOfInterface();
    UnmarkedAccessors();
    Numbers();
    return !literals.counts.empty();
}
