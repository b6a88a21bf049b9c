// Runs scripts by turns, with 'sleep', 'yield' and 'createCoRoutine'.
#ifndef ANGELSCRIPT_RS_ADDON_CONTEXTMGR_H
#define ANGELSCRIPT_RS_ADDON_CONTEXTMGR_H
#define CONTEXTMGR_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

#include <vector>

BEGIN_AS_NAMESPACE

class CScriptDictionary;

typedef asUINT (*TIMEFUNC_t)();

class CContextMgr {
public:
    CContextMgr() {}
    CContextMgr(const CContextMgr &) = delete;
    CContextMgr &operator=(const CContextMgr &) = delete;
    ~CContextMgr() {
        if (scheduler) api->asScheduler_Destroy(scheduler);
    }

    // The clock counts milliseconds.
    void SetGetTimeCallback(TIMEFUNC_t callback) {
        getTime = callback;
        if (scheduler) as_detail::CallSettingCallback(*api)->asScheduler_SetClock(scheduler, getTime);
    }

    void RegisterThreadSupport(asIScriptEngine *engine) {
        as_detail::rememberedApi(&as_detail::apiOf(engine));
        engine->RegisterGlobalFunction("void sleep(uint)", asFUNCTION(scriptSleep), asCALL_GENERIC);
    }
    // The dictionary must be registered.
    void RegisterCoRoutineSupport(asIScriptEngine *engine) {
        as_detail::rememberedApi(&as_detail::apiOf(engine));
        engine->RegisterGlobalFunction("void yield()", asFUNCTION(scriptYield), asCALL_GENERIC);
        engine->RegisterFuncdef("void coroutine(dictionary@)");
        engine->RegisterGlobalFunction("void createCoRoutine(coroutine@+, dictionary@+)",
                                       asFUNCTION(scriptCreateCoRoutine), asCALL_GENERIC);
    }

    // The context is prepared. One that is kept goes to DoneWithContext after it has ended.
    asIScriptContext *AddContext(asIScriptEngine *, asIScriptFunction *function, bool keep = false) {
        if (!function) return nullptr;
        start(function);
        return call()->asScheduler_AddContext(scheduler, function, keep);
    }
    void DoneWithContext(asIScriptContext *context) { context->GetEngine()->ReturnContext(context); }
    asIScriptContext *AddContextForCoRoutine(asIScriptContext *current, asIScriptFunction *function) {
        return scheduler ? call()->asScheduler_AddCoRoutine(scheduler, current, function) : nullptr;
    }

    // Gives each script that is awake one turn, and returns how many remain.
    int ExecuteScripts() { return scheduler ? call()->asScheduler_Tick(scheduler) : 0; }

    void SetSleeping(asIScriptContext *context, asUINT milliseconds) {
        if (scheduler) call()->asScheduler_SetSleeping(scheduler, context, past(milliseconds));
    }
    void NextCoRoutine() {
        if (scheduler) call()->asScheduler_NextCoRoutine(scheduler);
    }
    void AbortAll() {
        if (scheduler) call()->asScheduler_AbortAll(scheduler);
    }

private:
    // A script wakes once its time has passed, where the library wakes it when that is reached.
    static asUINT past(asUINT milliseconds) { return milliseconds + (milliseconds != asUINT(-1)); }

    // The running script. Without a scheduler its calls do nothing, where the library's raise.
    struct Caller {
        static const asPWORD schedulerKey = 1002;

        const asSApi &api = *as_detail::rememberedApi();
        asIScriptContext *context = api.asGetActiveContext();
        asIScheduler *scheduler =
            context ? static_cast<asIScheduler *>(context->GetUserData(schedulerKey)) : nullptr;
    };

    static void scriptSleep(asIScriptGeneric *arguments) {
        const Caller caller;
        if (!caller.scheduler) return;
        as_detail::Call(caller.api)
            ->asScheduler_SetSleeping(caller.scheduler, caller.context, past(arguments->GetArgDWord(0)));
        caller.context->Suspend();
    }

    static void scriptYield(asIScriptGeneric *) {
        const Caller caller;
        if (!caller.scheduler) return;
        caller.api.asScheduler_NextCoRoutine(caller.scheduler);
        caller.context->Suspend();
    }

    static void scriptCreateCoRoutine(asIScriptGeneric *arguments) {
        const Caller caller;
        asIScriptFunction *function = static_cast<asIScriptFunction *>(arguments->GetArgAddress(0));
        if (!caller.scheduler || !function) return;
        asIScriptContext *started =
            as_detail::Call(caller.api)->asScheduler_AddCoRoutine(caller.scheduler, caller.context, function);
        if (started) started->SetArgObject(0, arguments->GetArgAddress(1));
    }

    // The first script leads to the library.
    void start(const asIScriptFunction *function) {
        if (scheduler) return;
        api = &as_detail::apiOfCounted(function);
        scheduler = api->asScheduler_Create();
        SetGetTimeCallback(getTime);
    }

    as_detail::Call call() const { return as_detail::Call(*api); }

    const asSApi *api = nullptr;
    asIScheduler *scheduler = nullptr;
    TIMEFUNC_t getTime = nullptr;
};

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
