/* What types and functions say of themselves. */
#include "check.h"

static const char *const SCRIPT =
    "namespace zoo {\n"
    "interface Named {} enum Size : int8 { Small = -1, Big }\n"
    "class Animal : Named {\n"
    "  funcdef int Counter(int);\n"
    "  protected int legs = 4; private array<int> meals;\n"
    "  Animal() {} Animal(int n) explicit { legs = n; } ~Animal() {}\n"
    "  int feed(int n) { return n; } protected void rest() {} private void dream() {}\n"
    "}\n"
    "class Dog : Animal { int feed(int n) override final { return 2 * n; } int get_age() const property { "
    "return 1; } }\n"
    "shared const string &pick(const string &in name, int n = 1 + 2) {\n"
    "  int local = n;\n"
    "\n"
    "  return 'x';\n"
    "}\n"
    "}";

static asIScriptFunction *method(const char *owner, const char *name) {
    return asTypeInfo_GetMethodByName(type(owner), name, false);
}

static void testTypes(void) {
    asITypeInfo *animal = type("Animal"), *dog = type("Dog"), *named = type("Named"), *size = type("Size");
    CHECK(asTypeInfo_GetEngine(dog) == engine && asTypeInfo_GetModule(dog) == module &&
          asTypeInfo_GetTypeId(dog) == typeId("Dog"));
    CHECK(!strcmp(asTypeInfo_GetName(dog), "Dog") && !strcmp(asTypeInfo_GetNamespace(dog), "zoo"));
    CHECK(asTypeInfo_AddRef(dog) == 1 && asTypeInfo_Release(dog) == 0);
    CHECK(asTypeInfo_GetBaseType(dog) == animal && asTypeInfo_DerivesFrom(dog, animal) &&
          !asTypeInfo_DerivesFrom(animal, dog));
    CHECK(asTypeInfo_GetInterfaceCount(dog) == 1 && asTypeInfo_GetInterface(dog, 0) == named &&
          asTypeInfo_Implements(dog, named));
    CHECK((asTypeInfo_GetFlags(dog) & asOBJ_SCRIPT_OBJECT) && asTypeInfo_GetSize(dog) >= 12 &&
          asTypeInfo_GetSize(size) == 1);

    asITypeInfo *pack = type("array<Dog@>");
    CHECK(asTypeInfo_GetSubTypeCount(pack) == 1 && asTypeInfo_GetSubType(pack, 0) == dog &&
          asTypeInfo_GetSubTypeId(pack, 0) == typeId("Dog@"));
    CHECK(asTypeInfo_GetSubTypeId(dog, 0) == asERROR &&
          asEngine_GetTypeInfoById(engine, typeId("const Dog@")) == dog);

    CHECK(asTypeInfo_GetFactoryCount(animal) >= 2 &&
          asTypeInfo_GetFactoryByDecl(animal, "Animal@ Animal(int)") ==
              asTypeInfo_GetFactoryByIndex(animal, 1));
    CHECK(asTypeInfo_GetMethodCount(animal) == 3 &&
          asTypeInfo_GetMethodByIndex(animal, 0, false) == method("Animal", "feed"));
    CHECK(asTypeInfo_GetMethodByDecl(dog, "int get_age() const", false) == method("Dog", "get_age") &&
          !asTypeInfo_GetMethodByDecl(dog, "int get_age()", false));
    int kind, id, offset;
    CHECK(asTypeInfo_GetBehaviourCount(animal) >= 3 && asTypeInfo_GetBehaviourByIndex(animal, 0, &kind) &&
          kind == asBEHAVE_DESTRUCT);
    SAME(asFunction_GetDeclaration(asTypeInfo_GetBehaviourByIndex(type("complex"), 0, NULL), false, false,
                                   false),
         "complex(const int&in) {float, float}");

    const char *name;
    bool isPrivate, isProtected, isReference;
    CHECK(asTypeInfo_GetPropertyCount(dog) == 2 &&
          asTypeInfo_GetProperty(dog, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) == asINVALID_ARG);
    OK(asTypeInfo_GetProperty(dog, 0, &name, &id, &isPrivate, &isProtected, &offset, &isReference, NULL, NULL,
                              NULL, NULL));
    CHECK(!strcmp(name, "legs") && id == asTYPEID_INT32 && !isPrivate && isProtected && !isReference);
    char *object = asEngine_CreateScriptObject(engine, dog);
    CHECK(*(int *)(object + offset) == 4);
    asEngine_ReleaseScriptObject(engine, object, dog);
    SAME(asTypeInfo_GetPropertyDeclaration(dog, 1, false), "private int[] meals");

    asITypeInfo *counter = asTypeInfo_GetChildFuncdef(animal, 0);
    CHECK(asTypeInfo_GetChildFuncdefCount(animal) == 1 && asTypeInfo_GetParentType(counter) == animal);
    CHECK(asFunction_GetFuncType(asTypeInfo_GetFuncdefSignature(counter)) == asFUNC_FUNCDEF);
    CHECK(asTypeInfo_GetFlags(counter) & asOBJ_GC && !(asTypeInfo_GetFlags(dog) & asOBJ_GC));
    /* The host's weak references find their flag through the behaviours. */
    asIScriptFunction *behaviour;
    for (asUINT index = 0; (behaviour = asTypeInfo_GetBehaviourByIndex(dog, index, &kind)) &&
                           kind != asBEHAVE_GET_WEAKREF_FLAG;)
        index++;
    void *puppy = asEngine_CreateScriptObject(engine, dog);
    CHECK(asContext_Prepare(context, behaviour) == 0 && asContext_SetObject(context, puppy) == 0 &&
          asContext_Execute(context) == 0);
    CHECK(asContext_GetReturnAddress(context) == asObject_GetWeakRefFlag(puppy) &&
          asObject_Release(puppy) == 0);
    asINT64 value;
    SAME(asTypeInfo_GetEnumValueByIndex(size, 0, &value), "Small");
    CHECK(value == -1 && asTypeInfo_GetEnumValueCount(size) == 2 &&
          asTypeInfo_GetUnderlyingTypeId(size) == asTYPEID_INT8);
}

static void testFunctions(void) {
    asIScriptFunction *pick = function("pick"), *feed = method("Dog", "feed");
    const char *name, *text;
    int id, row, column;
    asDWORD flags;
    CHECK(asFunction_GetEngine(pick) == engine &&
          asEngine_GetFunctionById(engine, asFunction_GetId(pick)) == pick);
    CHECK(asFunction_AddRef(pick) == 2 && asFunction_Release(pick) == 1 &&
          asFunction_Release(pick) == asINVALID_ARG);
    CHECK(asFunction_GetModule(pick) == module && !strcmp(asFunction_GetModuleName(pick), "test") &&
          !strcmp(asFunction_GetNamespace(pick), "zoo"));
    SAME(asFunction_GetDeclaration(pick, true, true, true),
         "const string& zoo::pick(const string&in name, int n = 1 + 2)");
    CHECK(asFunction_GetObjectType(feed) == type("Dog") && !strcmp(asFunction_GetObjectName(feed), "Dog") &&
          !asFunction_GetObjectName(pick));
    CHECK(asFunction_GetFuncType(feed) == asFUNC_SCRIPT &&
          asFunction_GetFuncType(asTypeInfo_GetMethodByName(type("Dog"), "feed", true)) == asFUNC_VIRTUAL);
    CHECK(asFunction_IsFinal(feed) && asFunction_IsOverride(feed) && !asFunction_IsShared(feed) &&
          asFunction_IsShared(pick));
    CHECK(asFunction_IsReadOnly(method("Dog", "get_age")) &&
          asFunction_IsProperty(method("Dog", "get_age")) && !asFunction_IsProperty(feed));
    CHECK(asFunction_IsProtected(method("Animal", "rest")) &&
          asFunction_IsPrivate(method("Animal", "dream")));
    CHECK(asFunction_IsExplicit(asTypeInfo_GetFactoryByIndex(type("Animal"), 1)));

    CHECK(asFunction_GetParamCount(pick) == 2 &&
          asFunction_GetParam(pick, 0, &id, &flags, &name, &text) == 0);
    CHECK(id == typeId("string") && flags == (asTM_INREF | asTM_CONST) && !strcmp(name, "name") && !text);
    CHECK(asFunction_GetReturnTypeId(pick, &flags) == id && flags == (asTM_INOUTREF | asTM_CONST));
    CHECK(asFunction_GetVarCount(pick) == 3 && asFunction_GetVar(pick, 2, &name, &id) == 0 &&
          !strcmp(name, "local") && id == asTYPEID_INT32);
    SAME(asFunction_GetVarDecl(pick, 2, false), "int local");
    CHECK(asFunction_GetDeclaredAt(pick, &text, &row, &column) == 0 && row == 10 &&
          !strcmp(asFunction_GetScriptSectionName(pick), text));
    CHECK(asFunction_FindNextLineWithCode(pick, 12) == 13 && asFunction_FindNextLineWithCode(pick, 2) == -1);
    CHECK(asFunction_GetLineEntryCount(pick) >= 2 &&
          asFunction_GetLineEntry(pick, 0, &row, &column, &text) == 0 && row == 11 && column == 3);
    CHECK(!asFunction_GetByteCode(pick, &flags) && flags == 0 && said("not offered"));
    CHECK(asFunction_SetJITFunction(pick, asFUNCTION(testTypes)) == asNOT_SUPPORTED &&
          !asFunction_GetJITFunction(pick));

    void *dog = asEngine_CreateScriptObject(engine, type("Dog"));
    asIScriptFunction *named = asTypeInfo_GetMethodByName(type("Animal"), "feed", true),
                      *delegate = asEngine_CreateDelegate(engine, named, dog);
    asObject_Release(dog);
    CHECK(asFunction_GetFuncType(delegate) == asFUNC_DELEGATE &&
          asFunction_GetDelegateObject(delegate) == dog);
    CHECK(asFunction_GetDelegateFunction(delegate) == named &&
          asFunction_GetDelegateObjectType(delegate) == type("Animal"));
    CHECK(asFunction_GetTypeId(delegate) == typeId("Animal::Counter") &&
          asFunction_IsCompatibleWithTypeId(delegate, typeId("Animal::Counter")));
    CHECK(!asFunction_IsCompatibleWithTypeId(pick, typeId("Animal::Counter")) &&
          !asEngine_CreateDelegate(engine, pick, dog));
    CHECK(asContext_Prepare(context, delegate) == 0 && asContext_SetArgDWord(context, 0, 4) == 0 &&
          asContext_Execute(context) == 0);
    CHECK(asContext_GetReturnDWord(context) == 8 && asFunction_Release(delegate) == 1);
}

int main(void) {
    start();
    build(SCRIPT);
    OK(asModule_SetDefaultNamespace(module, "zoo"));
    testTypes();
    testFunctions();
    finish();
    return 0;
}
