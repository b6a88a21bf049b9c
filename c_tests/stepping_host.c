/* Runs a script as `asrs run` does, but suspends it at every statement and looks at all its
 * variables there, as a debugger would. */
#include "check.h"

static void print(const asSString *text) {
    size_t length;
    const char *data = asString_GetData(engine, text, &length);
    fwrite(data, 1, length, stdout);
}

static void collectGarbage(void) { asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1); }

static void report(const asSMessageInfo *message, void *unused) {
    (void)unused;
    fprintf(stderr, "%s:%d:%d: %s: %s\n", message->section, message->row, message->col,
            message->type == asMSGTYPE_ERROR ? "error" : "note", message->message);
}

static void stop(asIScriptContext *running, void *unused) {
    (void)unused;
    /* The host's own calls, such as a destructor or a comparison, cannot be suspended. */
    if (running == context && !asContext_IsNested(running, NULL)) asContext_Suspend(running);
}

static void lookAround(void) {
    for (int index = 0; index < asContext_GetVarCount(context, 0); index++) {
        CHECK(asContext_GetVarDeclaration(context, (asUINT)index, 0, true));
        asContext_GetAddressOfVar(context, (asUINT)index, 0, false, false);
    }
}

static int step(asIScriptFunction *entry) {
    OK(asContext_SetLineCallback(context, asFUNCTION(stop), NULL, asCALL_CDECL));
    int state = call(entry);
    CHECK(state == asEXECUTION_SUSPENDED);
    for (; state == asEXECUTION_SUSPENDED; state = asContext_Execute(context)) lookAround();
    if (state == asEXECUTION_FINISHED) return 0;
    fputs(asContext_RenderException(context, asSTYLE_ONE_LINE), stderr);
    return 3;
}

int main(int count, char **arguments) {
    CHECK(count == 2);
    start();
    OK(asEngine_SetMessageCallback(engine, asFUNCTION(report), NULL, asCALL_CDECL));
    OK(asEngine_SetEngineProperty(engine, asEP_NULL_SAFE_REFERENCES, 1));
    OK(registerFunction("void print(const string &in)", asFUNCTION(print)));
    OK(registerFunction("void collectGarbage()", asFUNCTION(collectGarbage)));

    asIBuilder *builder = asBuilder_Create();
    OK(asBuilder_StartNewModule(builder, engine, "main"));
    const bool isBuilt =
        asBuilder_AddSectionFromFile(builder, arguments[1]) >= 0 && asBuilder_BuildModule(builder) >= 0;
    module = asBuilder_GetModule(builder);
    asBuilder_Destroy(builder);

    const int status = isBuilt ? step(function("main")) : 2;
    finish();
    return status;
}
