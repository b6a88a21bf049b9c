/* Every kind of registration, and what is refused. */
#include "check.h"

static int living, score = 5;

static void nothing(void) {}
static int seven(void) { return 7; }

static void testSimpleKinds(void) {
    const char *name, *space, *group;
    int id;
    bool isConst;
    void *address;
    asDWORD mask;
    startBare();
    OK(asEngine_SetDefaultNamespace(engine, "game::rules"));
    SAME(asEngine_GetDefaultNamespace(engine), "game::rules");
    const int enumId = asEngine_RegisterEnum(engine, "Team", "uint8");
    OK(asEngine_RegisterEnumValue(engine, "Team", "Blue", 200));
    OK(asEngine_RegisterTypedef(engine, "real", "double"));
    OK(asEngine_RegisterFuncdef(engine, "int Source()"));
    OK(asEngine_RegisterInterface(engine, "Named"));
    OK(asEngine_RegisterInterfaceMethod(engine, "Named", "int id() const"));
    CHECK(asEngine_RegisterGlobalProperty(engine, "const int score", &score) == 0);
    const int functionId = registerFunction("int seven()", asFUNCTION(seven));
    OK(asEngine_SetDefaultNamespace(engine, ""));
    build("using namespace game::rules; class C : Named { int id() const { return score; } }");
    RUN("Named@ n = C(); Source@ s = seven; real r = 0.5; expect(n.id() + s() + Blue + r == 212.5);");

    CHECK(asEngine_GetEnumCount(engine) == 1 &&
          asTypeInfo_GetTypeId(asEngine_GetEnumByIndex(engine, 0)) == enumId);
    CHECK(asEngine_GetSizeOfPrimitiveType(engine, enumId) == 1 &&
          asEngine_GetTypeIdByDecl(engine, "game::rules::Team") == enumId);
    SAME(asEngine_GetTypeDeclaration(engine, enumId, false), "game::rules::Team");
    CHECK(asEngine_GetTypedefCount(engine) == 1 &&
          asTypeInfo_GetTypedefTypeId(asEngine_GetTypedefByIndex(engine, 0)) == asTYPEID_DOUBLE);
    CHECK(asEngine_GetFuncdefCount(engine) == 1 &&
          asEngine_GetFuncdefByIndex(engine, 0) == asEngine_GetTypeInfoByName(engine, "game::rules::Source"));
    CHECK(asEngine_GetObjectTypeCount(engine) == 1 &&
          asEngine_GetObjectTypeByIndex(engine, 0) ==
              asEngine_GetTypeInfoByDecl(engine, "game::rules::Named@"));
    CHECK(asEngine_GetGlobalFunctionCount(engine) == 2 && asEngine_GetLastFunctionId(engine) >= functionId);
    CHECK(asEngine_GetGlobalFunctionByIndex(engine, 1) == asEngine_GetFunctionById(engine, functionId));
    CHECK(asEngine_GetGlobalFunctionByDecl(engine, "int game::rules::seven()") ==
          asEngine_GetFunctionById(engine, functionId));
    CHECK(asEngine_GetGlobalPropertyCount(engine) == 1 &&
          asEngine_GetGlobalPropertyIndexByName(engine, "game::rules::score") == 0);
    CHECK(asEngine_GetGlobalPropertyIndexByDecl(engine, "const int game::rules::score") == 0);
    CHECK(asEngine_GetGlobalPropertyIndexByName(engine, "score") == asNO_GLOBAL_VAR);
    OK(asEngine_GetGlobalPropertyByIndex(engine, 0, &name, &space, &id, &isConst, &group, &address, &mask));
    CHECK(!strcmp(name, "score") && !strcmp(space, "game::rules") && id == asTYPEID_INT32 && isConst &&
          !group && address == &score && mask == 0xFFFFFFFF);
    finish();
}

static void testGroupsAndMasks(void) {
    start();
    OK(asEngine_BeginConfigGroup(engine, "extra"));
    CHECK(asEngine_BeginConfigGroup(engine, "inner") == asNOT_SUPPORTED &&
          asEngine_SetDefaultAccessMask(engine, 2) == 0xFFFFFFFF);
    OK(asEngine_RegisterObjectType(engine, "Token", 4, asOBJ_VALUE | asOBJ_POD));
    asIScriptFunction *registered =
        asEngine_GetFunctionById(engine, registerFunction("int seven()", asFUNCTION(seven)));
    OK(registerMethod("any", "int seven()", asFUNCTION(seven)));
    CHECK(asEngine_EndConfigGroup(engine) == 0 && asEngine_EndConfigGroup(engine) == asERROR);
    SAME(asFunction_GetConfigGroup(registered), "extra");
    SAME(asTypeInfo_GetConfigGroup(type("Token")), "extra");
    CHECK(asFunction_GetAccessMask(registered) == 2 && asTypeInfo_GetAccessMask(type("Token")) == 2);

    const char *script = "int f() { array<Token> tokens(1); return seven(); }";
    CHECK(buildIn(module, script) == asERROR && said("Token"));
    CHECK(asModule_SetAccessMask(module, 3) == 1);
    build(script);
    CHECK(asEngine_RemoveConfigGroup(engine, "extra") == asCONFIG_GROUP_IS_IN_USE);
    build("void unrelated() {}");
    OK(asEngine_RemoveConfigGroup(engine, "extra"));
    CHECK(!type("Token") && buildIn(module, script) == asERROR && said("Token"));
    RUN("expect(any().seven() == 7);");
    OK(registerFunction("int seven()", asFUNCTION(seven)));
    finish();
}

/* A template whose objects know their element's size, and sum a list of ints. */
typedef struct {
    int references, value;
} Box;

static Box *boxMake(asITypeInfo *instance) {
    Box *box = malloc(sizeof *box);
    living++;
    *box = (Box){1, asEngine_GetSizeOfPrimitiveType(engine, asTypeInfo_GetSubTypeId(instance, 0))};
    return box;
}

static Box *boxFromList(asITypeInfo *instance, const int *list) {
    Box *box = boxMake(instance);
    for (int at = 1; at <= list[0]; at++) box->value += list[at];
    return box;
}

static void boxAddRef(Box *box) { box->references++; }

static void boxRelease(Box *box) {
    if (--box->references == 0) living--, free(box);
}

static bool boxAccepts(asITypeInfo *instance, bool *noCollector) {
    return *noCollector = true, asTypeInfo_GetSubTypeId(instance, 0) != asTYPEID_BOOL;
}
static Box *specialBox(void) { return boxMake(type("box<int16>")); }
static Box *pickBox(Box *first, Box *second) { return first->value > second->value ? first : second; }
static void pairFromList(int *pair, const int *list) { memcpy(pair, list, 2 * sizeof *list); }

static void sizeOfArgument(asIScriptGeneric *call) {
    asIScriptFunction *instance = asGeneric_GetFunction(call);
    CHECK(asFunction_GetSubTypeCount(instance) == 1 && !asFunction_GetSubType(instance, 0));
    asGeneric_SetReturnDWord(
        call, (asDWORD)asEngine_GetSizeOfPrimitiveType(engine, asFunction_GetSubTypeId(instance, 0)));
}

static void testTemplatesAndLists(void) {
    startBare();
    OK(asEngine_RegisterObjectType(engine, "box<class T>", 0, asOBJ_REF | asOBJ_TEMPLATE));
    OK(registerBehaviour("box<T>", asBEHAVE_FACTORY, "box<T>@ f(int&in)", asFUNCTION(boxMake)));
    OK(registerBehaviour("box<T>", asBEHAVE_LIST_FACTORY, "box<T>@ f(int&in, int&in) {repeat int}",
                         asFUNCTION(boxFromList)));
    OK(registerBehaviour("box<T>", asBEHAVE_ADDREF, "void f()", asFUNCTION(boxAddRef)));
    OK(registerBehaviour("box<T>", asBEHAVE_RELEASE, "void f()", asFUNCTION(boxRelease)));
    OK(registerBehaviour("box<T>", asBEHAVE_TEMPLATE_CALLBACK, "bool f(int&in, bool&out)",
                         asFUNCTION(boxAccepts)));
    OK(asEngine_RegisterObjectProperty(engine, "box<T>", "int value", offsetof(Box, value), 0, false));
    OK(asEngine_RegisterFuncdef(engine, "void box<T>::Visitor(const T&in)"));
    CHECK(asEngine_GetDefaultArrayTypeId(engine) == asINVALID_TYPE &&
          asEngine_RegisterDefaultArrayType(engine, "box<T>") == 0);
    CHECK(asEngine_GetDefaultArrayTypeId(engine) & asTYPEID_TEMPLATE);

    OK(asEngine_RegisterObjectType(engine, "box<float>", 0, asOBJ_REF | asOBJ_SCOPED));
    OK(registerBehaviour("box<float>", asBEHAVE_FACTORY, "box<float>@ f()", asFUNCTION(specialBox)));
    OK(registerBehaviour("box<float>", asBEHAVE_RELEASE, "void f()", asFUNCTION(boxRelease)));
    OK(asEngine_RegisterObjectProperty(engine, "box<float>", "int special", offsetof(Box, value), 0, false));
    OK(registerFunction("box<int>@+ pick(box<int>@+, box<int>@+)", asFUNCTION(pickBox)));
    OK(asEngine_RegisterGlobalFunction(engine, "int size<T>()", asFUNCTION(sizeOfArgument), asCALL_GENERIC,
                                       NULL));
    OK(asEngine_RegisterObjectType(engine, "pair", 8, asOBJ_VALUE | asOBJ_POD));
    OK(asEngine_RegisterObjectProperty(engine, "pair", "int second", 4, 0, false));
    OK(registerBehaviour("pair", asBEHAVE_LIST_CONSTRUCT, "void f(int&in) {int, int}",
                         asFUNCTION(pairFromList)));

    RUN("box<int64> wide; int[] sum = {10, 20}; box<float> special; expect(wide.value + sum.value + "
        "special.special == 44);");
    RUN("box<int> a, b = {1}; expect(pick(a, b) is b); box<int>::Visitor@ v = function(n) {};");
    RUN("pair p = {1, 2}; expect(p.second == 2 && size<int16>() == 2);");
    CHECK(attempt("box<bool> refused;") == asERROR && said("does not accept 'box<bool>'"));
    CHECK(living == 0);
    finish();
}

static const void *getText(void *count, const char *data, asUINT length) {
    int *text = malloc(sizeof *text);
    *text = (int)length * 1000 + data[0];
    return ++*(int *)count, text;
}

static int releaseText(void *count, const void *text) { return --*(int *)count, free((void *)text), 0; }

static void testStringFactory(void) {
    const asSStringFactory factory = {&living, getText, releaseText, NULL};
    void *object;
    startBare();
    CHECK(asEngine_GetStringFactory(engine, NULL, NULL) == asNO_FUNCTION);
    const int id = asEngine_RegisterObjectType(engine, "text", sizeof(int), asOBJ_VALUE | asOBJ_POD);
    OK(asEngine_RegisterObjectProperty(engine, "text", "int code", 0, 0, false));
    OK(asEngine_RegisterStringFactory(engine, "text", &factory));
    CHECK(asEngine_GetStringFactory(engine, NULL, &object) == id && object == &living);
    RUN("expect('AB'.code == 2065);");
    finish();
    CHECK(living == 0);
}

static void testRefusals(void) {
    startBare();
    OK(asEngine_RegisterObjectType(engine, "Counted", 0, asOBJ_REF));
    CHECK(asEngine_RegisterObjectType(engine, "Counted", 0, asOBJ_REF) == asALREADY_REGISTERED);
    CHECK(buildIn(module, "int x;") == asINVALID_CONFIGURATION && said("asBEHAVE_ADDREF"));
    OK(asEngine_RegisterObjectType(engine, "Opaque", 8, asOBJ_VALUE | asOBJ_POD));
    const asFUNCTION_t any = asFUNCTION(nothing);
    CHECK(registerFunction("void f(Missing)", any) == asINVALID_DECLARATION &&
          said("1:8: unknown type 'Missing'"));
    CHECK(registerFunction("void f(int &)", any) == asINVALID_DECLARATION && said("'&in' or '&out'"));
    CHECK(registerFunction("void expect(bool)", any) == asALREADY_REGISTERED && said("exists"));
    CHECK(registerFunction("void Counted()", any) == asNAME_TAKEN && said("Counted"));
    CHECK(registerFunction("void f(Opaque)", any) == asNOT_SUPPORTED && said("ALLFLOATS"));
    CHECK(registerFunction("void f(Counted)", any) == asINVALID_DECLARATION && said("by value"));
    CHECK(asEngine_RegisterObjectProperty(engine, "Opaque", "int far", 1 << 20, 0, false) == asINVALID_ARG &&
          said("outside"));
    OK(registerMethod("Opaque", "void opAssign(const Opaque &in)", any));
    OK(registerMethod("Counted", "void opAssign(const Counted &in)", any));
    CHECK(registerMethod("Counted", "void opAssign(const Counted &)", any) == asALREADY_REGISTERED &&
          said("copies"));
    OK(asEngine_RegisterObjectType(engine, "holder<class T>", 0, asOBJ_REF | asOBJ_NOCOUNT | asOBJ_TEMPLATE));
    OK(registerMethod("holder<T>", "void set(T@)", any));
    CHECK(type("holder<Counted>") && !type("holder<int>"));
    CHECK(asEngine_RegisterObjectProperty(engine, "holder<T>", "T item", 0, 0, false) ==
              asINVALID_DECLARATION &&
          said("accessors"));
    CHECK(registerFunction("void f(int ...)", any) == asNOT_SUPPORTED && said("asCALL_GENERIC"));
    CHECK(registerFunction("void get_x() property", any) == asINVALID_DECLARATION && said("getter"));
    CHECK(asEngine_RegisterGlobalFunction(engine, "void f()", any, asCALL_THISCALL_ASGLOBAL, NULL) ==
              asINVALID_ARG &&
          said("auxiliary"));
    CHECK(asEngine_RegisterObjectMethod(engine, "Counted", "void f()", any, asCALL_CDECL, NULL) ==
              asNOT_SUPPORTED &&
          said("OBJFIRST"));
    CHECK(registerMethod("Missing", "void f()", any) == asINVALID_TYPE && said("Missing"));
    CHECK(registerBehaviour("Counted", asBEHAVE_CONSTRUCT, "void f()", any) == asILLEGAL_BEHAVIOUR_FOR_TYPE &&
          said("factories"));
    CHECK(asEngine_RegisterObjectType(engine, "int", 4, asOBJ_VALUE) == asINVALID_NAME && said("name"));
    CHECK(asEngine_RegisterObjectType(engine, "Both", 4, asOBJ_VALUE | asOBJ_REF) == asINVALID_ARG &&
          said("either"));
    CHECK(asLibrary_RegisterDictionary(engine) == asINVALID_CONFIGURATION && said("string type first"));
    finish();
}

int main(void) {
    testSimpleKinds();
    testGroupsAndMasks();
    testTemplatesAndLists();
    testStringFactory();
    testRefusals();
    return 0;
}
