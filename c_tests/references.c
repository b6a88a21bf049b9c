/* Null-safe references across modules, and to and from the host. */
#include "check.h"

static void startWithReferences(void) {
    start();
    OK(asEngine_SetEngineProperty(engine, asEP_NULL_SAFE_REFERENCES, 1));
}

static void testAcrossModules(void) {
    startWithReferences();
    OK(buildIn(asEngine_GetModule(engine, "world", asGM_ALWAYS_CREATE),
               "shared class Actor { int health = 3; Actor? target; }"
               "Actor& hero = Actor();"
               "Actor? find(bool exists) { if (exists) return hero; return null; }"
               "int apply(int function(Actor?)& visit) { return visit(hero); }"));
    build("external shared class Actor;"
          "import Actor? find(bool) from 'world';"
          "import int apply(int function(Actor?)&) from 'world';");
    OK(asModule_BindAllImportedFunctions(module));
    RUN("Actor& hero = find(true)!!; hero.target = hero; hero.health++; expect(find(false) is null);");
    RUN("expect(apply(function(actor) { return actor.target.health; }) == 4);");
    CHECK(attempt("find(false)!!;") == asEXECUTION_EXCEPTION);
    finish();
}

typedef struct {
    int height;
} Tile;

static Tile tile = {5};
static Tile *tileAt(int index) { return index == 0 ? &tile : NULL; }
static int heightOf(const Tile *known) { return known->height; }

static void testWithTheHost(void) {
    startWithReferences();
    OK(asEngine_RegisterObjectType(engine, "Tile", 0, asOBJ_REF | asOBJ_NOCOUNT));
    OK(asEngine_RegisterObjectProperty(engine, "Tile", "int height", 0, 0, false));
    OK(registerFunction("Tile? tileAt(int)", asFUNCTION(tileAt)));
    OK(registerFunction("int heightOf(const Tile &)", asFUNCTION(heightOf)));
    build("Tile& home = tileAt(0)!!; Tile? away;"
          "Tile? raised(Tile? tile) { if (tile !is null) tile.height++; return tile; }");
    RUN("expect(heightOf(home) == 5 && tileAt(1) is null);");
    CHECK(attempt("heightOf(tileAt(0));") == asERROR && said("!!"));
    CHECK(attempt("tileAt(1).height++;") == asEXECUTION_EXCEPTION);

    /* The host sees every kind as a handle. */
    for (asUINT index = 0; index < 2; index++) {
        int id;
        OK(asModule_GetGlobalVar(module, index, NULL, NULL, &id, NULL));
        CHECK(id == typeId("Tile@"));
    }
    CHECK(*(Tile **)global("home") == &tile);
    OK(asContext_Prepare(context, asModule_GetFunctionByDecl(module, "Tile@ raised(Tile@)")));
    OK(asContext_SetArgObject(context, 0, &tile));
    CHECK(asContext_Execute(context) == asEXECUTION_FINISHED);
    CHECK(asContext_GetReturnObject(context) == &tile && tile.height == 6);
    finish();
}

int main(void) {
    testAcrossModules();
    testWithTheHost();
    return 0;
}
