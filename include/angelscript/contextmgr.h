// Runs scripts by turns, with 'sleep', 'yield' and 'createCoRoutine'.
#ifndef ANGELSCRIPT_RS_ADDON_CONTEXTMGR_H
#define ANGELSCRIPT_RS_ADDON_CONTEXTMGR_H

#include <angelscript.h>

#include <vector>

BEGIN_AS_NAMESPACE

class CScriptDictionary;

typedef asUINT (*TIMEFUNC_t)();

class CContextMgr {
public:
    CContextMgr() : scheduler(asScheduler_Create()) {}
    CContextMgr(const CContextMgr &) = delete;
    CContextMgr &operator=(const CContextMgr &) = delete;
    ~CContextMgr() { asScheduler_Destroy(scheduler); }

    // The clock counts milliseconds.
    void SetGetTimeCallback(TIMEFUNC_t clock) { asScheduler_SetClock(scheduler, clock); }

    void RegisterThreadSupport(asIScriptEngine *engine) { asLibrary_RegisterSleep(engine); }
    // The dictionary must be registered.
    void RegisterCoRoutineSupport(asIScriptEngine *engine) { asLibrary_RegisterCoRoutines(engine); }

    // The context is prepared. One that is kept goes to DoneWithContext after it has ended.
    asIScriptContext *AddContext(asIScriptEngine *, asIScriptFunction *function, bool keep = false) {
        return asScheduler_AddContext(scheduler, function, keep);
    }
    void DoneWithContext(asIScriptContext *context) { context->GetEngine()->ReturnContext(context); }
    asIScriptContext *AddContextForCoRoutine(asIScriptContext *current, asIScriptFunction *function) {
        return asScheduler_AddCoRoutine(scheduler, current, function);
    }

    // Gives each script that is awake one turn, and returns how many remain.
    int ExecuteScripts() { return asScheduler_Tick(scheduler); }

    void SetSleeping(asIScriptContext *context, asUINT milliseconds) {
        asScheduler_SetSleeping(scheduler, context, milliseconds);
    }
    void NextCoRoutine() { asScheduler_NextCoRoutine(scheduler); }
    void AbortAll() { asScheduler_AbortAll(scheduler); }

private:
    asIScheduler *scheduler;
};

END_AS_NAMESPACE

#endif
