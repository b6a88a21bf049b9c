/* A headless game. The host owns the entities and the clock; game.as has the rules.
 * It shows a reference type, a value type, and delegates that the host keeps and calls later. */
#include <angelscript_rs.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef GAME_SCRIPT
#define GAME_SCRIPT "examples/game.as"
#endif

enum { MAX_HANDLERS = 64, MAX_TICKS = 1000 };

static asIScriptEngine *engine;
static asIScriptFunction *handlers[MAX_HANDLERS];
static int handlerCount;
static int tick;

/* ---- vec2: a value type, passed by value as C passes it ---- */

typedef struct {
    float x, y;
} Vec2;

static void vec2Construct(Vec2 *self, float x, float y) { *self = (Vec2){x, y}; }
static Vec2 vec2Subtract(const Vec2 *self, Vec2 other) {
    return (Vec2){self->x - other.x, self->y - other.y};
}
static Vec2 vec2Scale(const Vec2 *self, float factor) { return (Vec2){self->x * factor, self->y * factor}; }
static float vec2Length(const Vec2 *self) { return hypotf(self->x, self->y); }

static Vec2 *vec2AddAssign(Vec2 *self, Vec2 other) {
    *self = (Vec2){self->x + other.x, self->y + other.y};
    return self;
}

/* ---- Entity: a counted reference type ---- */

typedef struct {
    int references;
    asSString name;
    Vec2 position;
    bool alive;
} Entity;

static void entityAddRef(Entity *self) { self->references++; }

static void entityRelease(Entity *self) {
    if (--self->references > 0) return;
    asString_Destruct(engine, &self->name);
    free(self);
}

/* The script takes over the one reference of a returned handle. */
static Entity *spawn(const asSString *name, Vec2 position) {
    Entity *entity = malloc(sizeof *entity);
    size_t length;
    const char *text = asString_GetData(engine, name, &length);
    if (!entity) return NULL;
    *entity = (Entity){.references = 1, .position = position, .alive = true};
    asString_Assign(engine, &entity->name, text, length);
    return entity;
}

/* ---- Events ---- */

/* A handle argument comes with a reference, which the list keeps. */
static void subscribe(asIScriptFunction *handler) {
    if (handler && handlerCount < MAX_HANDLERS) {
        handlers[handlerCount++] = handler;
    } else {
        asFunction_Release(handler);
        asContext_SetException(asGetActiveContext(), "The handler is null, or there are too many", true);
    }
}

static void logLine(const asSString *text) {
    printf("tick %d: %s\n", tick, asString_GetData(engine, text, NULL));
}

static void report(const asSMessageInfo *message, void *unused) {
    (void)unused;
    fputs(message->message, stderr);
}

static void registerGame(void) {
    const asQWORD twoFloats = asOBJ_VALUE | asOBJ_POD | asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLFLOATS;
    const int objectFirst = asCALL_CDECL_OBJFIRST;
    asEngine_RegisterObjectType(engine, "vec2", sizeof(Vec2), twoFloats);
    asEngine_RegisterObjectProperty(engine, "vec2", "float x", offsetof(Vec2, x), 0, false);
    asEngine_RegisterObjectProperty(engine, "vec2", "float y", offsetof(Vec2, y), 0, false);
    asEngine_RegisterObjectBehaviour(engine, "vec2", asBEHAVE_CONSTRUCT, "void f(float, float)",
                                     asFUNCTION(vec2Construct), objectFirst, NULL);
    asEngine_RegisterObjectMethod(engine, "vec2", "vec2 opSub(vec2) const", asFUNCTION(vec2Subtract),
                                  objectFirst, NULL);
    asEngine_RegisterObjectMethod(engine, "vec2", "vec2 opMul(float) const", asFUNCTION(vec2Scale),
                                  objectFirst, NULL);
    asEngine_RegisterObjectMethod(engine, "vec2", "vec2 &opAddAssign(vec2)", asFUNCTION(vec2AddAssign),
                                  objectFirst, NULL);
    asEngine_RegisterObjectMethod(engine, "vec2", "float length() const", asFUNCTION(vec2Length), objectFirst,
                                  NULL);

    asEngine_RegisterObjectType(engine, "Entity", 0, asOBJ_REF);
    asEngine_RegisterObjectBehaviour(engine, "Entity", asBEHAVE_ADDREF, "void f()", asFUNCTION(entityAddRef),
                                     objectFirst, NULL);
    asEngine_RegisterObjectBehaviour(engine, "Entity", asBEHAVE_RELEASE, "void f()",
                                     asFUNCTION(entityRelease), objectFirst, NULL);
    asEngine_RegisterObjectProperty(engine, "Entity", "const string name", offsetof(Entity, name), 0, false);
    asEngine_RegisterObjectProperty(engine, "Entity", "vec2 position", offsetof(Entity, position), 0, false);
    asEngine_RegisterObjectProperty(engine, "Entity", "bool alive", offsetof(Entity, alive), 0, false);

    asEngine_RegisterFuncdef(engine, "bool TickHandler(float seconds)");
    asEngine_RegisterGlobalFunction(engine, "Entity@ spawn(const string &in, vec2)", asFUNCTION(spawn),
                                    asCALL_CDECL, NULL);
    asEngine_RegisterGlobalFunction(engine, "void subscribe(TickHandler@)", asFUNCTION(subscribe),
                                    asCALL_CDECL, NULL);
    asEngine_RegisterGlobalFunction(engine, "void log(const string &in)", asFUNCTION(logLine), asCALL_CDECL,
                                    NULL);
}

static bool execute(asIScriptContext *context) {
    const int state = asContext_Execute(context);
    if (state == asEXECUTION_EXCEPTION) fputs(asContext_RenderException(context, asSTYLE_SNIPPET), stderr);
    return state == asEXECUTION_FINISHED;
}

static bool play(asIScriptModule *module) {
    asIScriptContext *context = asEngine_CreateContext(engine);
    asContext_Prepare(context, asModule_GetFunctionByDecl(module, "void start()"));
    bool healthy = execute(context);

    for (tick = 1; healthy && handlerCount > 0 && tick <= MAX_TICKS; tick++) {
        for (int index = 0; healthy && index < handlerCount; index++) {
            asContext_Prepare(context, handlers[index]);
            asContext_SetArgFloat(context, 0, 0.1f);
            healthy = execute(context);
            if (asContext_GetReturnByte(context)) continue;
            asFunction_Release(handlers[index]);
            memmove(&handlers[index], &handlers[index + 1],
                    (size_t)(--handlerCount - index) * sizeof *handlers);
            index--;
        }
    }
    while (handlerCount > 0) asFunction_Release(handlers[--handlerCount]);
    asContext_Release(context);
    return healthy;
}

int main(int argc, char **argv) {
    engine = asCreateScriptEngine(ANGELSCRIPT_VERSION);
    asEngine_SetMessageCallback(engine, asFUNCTION(report), NULL, asCALL_CDECL);
    asEngine_SetMessageStyle(engine, asSTYLE_SNIPPET);
    asLibrary_RegisterAll(engine);
    registerGame();

    asIBuilder *builder = asBuilder_Create();
    asBuilder_StartNewModule(builder, engine, "game");
    asBuilder_AddSectionFromFile(builder, argc > 1 ? argv[1] : GAME_SCRIPT);
    const bool won = asBuilder_BuildModule(builder) >= 0 && play(asBuilder_GetModule(builder));
    if (won) puts("game over");

    asBuilder_Destroy(builder);
    asEngine_ShutDownAndRelease(engine);
    return won ? EXIT_SUCCESS : EXIT_FAILURE;
}
