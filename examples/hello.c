/* The smallest host: it registers one function, builds a script and calls it. */
#include <angelscript_rs.h>
#include <stdio.h>

static asIScriptEngine *engine;

static void print(const asSString *text) { puts(asString_GetData(engine, text, NULL)); }

static void report(const asSMessageInfo *message, void *unused) {
    (void)unused;
    fprintf(stderr, "%s:%d: %s\n", message->section, message->row, message->message);
}

int main(void) {
    engine = asCreateScriptEngine(ANGELSCRIPT_VERSION);
    asEngine_SetMessageCallback(engine, asFUNCTION(report), NULL, asCALL_CDECL);
    asLibrary_RegisterAll(engine);
    asEngine_RegisterGlobalFunction(engine, "void print(const string &in)", asFUNCTION(print), asCALL_CDECL,
                                    NULL);

    asIScriptModule *module = asEngine_GetModule(engine, "hello", asGM_ALWAYS_CREATE);
    asModule_AddScriptSection(module, "hello.as", "void greet(int n) { print('Hello, world ' + n); }", 0, 0);
    int status = asModule_Build(module);

    if (status >= 0) {
        asIScriptContext *context = asEngine_CreateContext(engine);
        asContext_Prepare(context, asModule_GetFunctionByName(module, "greet"));
        asContext_SetArgDWord(context, 0, 42);
        status = asContext_Execute(context);
        asContext_Release(context);
    }
    asEngine_ShutDownAndRelease(engine);
    return status != asEXECUTION_FINISHED;
}
