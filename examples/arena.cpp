// A duel between script classes. This file uses only the original library's API and add-ons, so it
// builds against either library.
#include <angelscript.h>

#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include <scriptarray.h>
#include <scriptbuilder.h>
#include <scripthelper.h>
#include <scriptstdstring.h>

#ifdef AS_USE_NAMESPACE
using namespace AngelScript;
#endif

#ifndef ARENA_SCRIPT
#define ARENA_SCRIPT "examples/arena.as"
#endif

namespace {

// The host owns its fighters, so scripts do not count them.
struct Fighter {
    explicit Fighter(asITypeInfo *type)
        : name(type->GetName()),
          tactic(static_cast<asIScriptObject *>(type->GetEngine()->CreateScriptObject(type))) {}
    Fighter(const Fighter &) = delete;
    ~Fighter() {
        if (tactic) tactic->Release();
    }

    void heal(int amount) { health += amount; }
    void hit(const Fighter *attacker, int damage) {
        health -= damage;
        std::cout << (attacker ? attacker->name : "Fate") << " hits " << name << " for " << damage << "\n";
    }

    std::string name;
    int health = 30;
    asIScriptObject *tactic;
};

void say(const std::string &text) { std::cout << text << "\n"; }

void report(const asSMessageInfo *message, void *) {
    std::cerr << message->section << ":" << message->row << ": " << message->message << "\n";
}

void registerArena(asIScriptEngine *engine) {
    RegisterStdString(engine);
    RegisterScriptArray(engine, true);
    engine->RegisterGlobalFunction("void say(const string &in)", asFUNCTION(say), asCALL_CDECL);
    engine->RegisterObjectType("Fighter", 0, asOBJ_REF | asOBJ_NOCOUNT);
    engine->RegisterObjectProperty("Fighter", "const string name", asOFFSET(Fighter, name));
    engine->RegisterObjectProperty("Fighter", "const int health", asOFFSET(Fighter, health));
    engine->RegisterObjectMethod("Fighter", "void heal(int)", asMETHOD(Fighter, heal), asCALL_THISCALL);
    engine->RegisterObjectMethod("Fighter", "void hit(const Fighter@, int)", asMETHOD(Fighter, hit),
                                 asCALL_THISCALL);
    engine->RegisterInterface("Tactic");
    engine->RegisterInterfaceMethod("Tactic", "void act(Fighter@ self, Fighter@ enemy)");
}

bool duel(asIScriptEngine *engine, Fighter *active, Fighter *passive) {
    asIScriptFunction *act = engine->GetTypeInfoByName("Tactic")->GetMethodByName("act");
    asIScriptContext *context = engine->CreateContext();
    bool healthy = true;
    for (int turn = 0; healthy && active->health > 0 && turn < 100; turn++, std::swap(active, passive)) {
        context->Prepare(act);
        context->SetObject(active->tactic);
        context->SetArgObject(0, active);
        context->SetArgObject(1, passive);
        healthy = context->Execute() == asEXECUTION_FINISHED;
    }
    if (healthy)
        say(active->health > 0 ? "a draw" : passive->name + " wins");
    else
        std::cerr << GetExceptionInfo(context, true);
    context->Release();
    return healthy;
}

bool play(asIScriptEngine *engine, const char *script) {
    CScriptBuilder builder;
    builder.StartNewModule(engine, "arena");
    if (builder.AddSectionFromFile(script) < 0 || builder.BuildModule() < 0) return false;

    std::vector<std::unique_ptr<Fighter>> fighters;
    for (asUINT index = 0; index < builder.GetModule()->GetObjectTypeCount(); index++) {
        asITypeInfo *type = builder.GetModule()->GetObjectTypeByIndex(index);
        if (builder.GetMetadataForType(type->GetTypeId()) == std::vector<std::string>{"fighter"})
            fighters.emplace_back(new Fighter(type));
    }
    return fighters.size() == 2 && duel(engine, fighters[0].get(), fighters[1].get());
}

}  // namespace

int main(int argc, char **argv) {
    asIScriptEngine *engine = asCreateScriptEngine();
    engine->SetMessageCallback(asFUNCTION(report), nullptr, asCALL_CDECL);
    registerArena(engine);
    const bool finished = play(engine, argc > 1 ? argv[1] : ARENA_SCRIPT);
    engine->ShutDownAndRelease();
    return finished ? 0 : 1;
}
