/* Calls into C: each calling convention, structs by value, and the generic interface. */
#include "check.h"

typedef struct {
    float x, y, z;
} Floats;
typedef struct {
    double weight;
    int count;
} Mixed;
typedef struct {
    asINT64 words[5];
} Large;
typedef struct {
    int own, inner, *far;
} Host;

static int helper = 100, distant = 30;
static Host host = {1, 20, &distant};

static int subtract(int a, int b) { return a - b; }
static int narrow(signed char a, unsigned short b, bool c) { return a + b + c; }
static float blend(int a, float b, asINT64 c, double d) { return (float)(a + b * 10 + c * 100 + d * 1000); }
static int many(int a, int b, int c, int d, int e, int f, int g, signed char h) {
    return a + b + c + d + e + f + g * h;
}
static Floats scale(Floats v, float by) { return (Floats){v.x * by, v.y * by, v.z * by}; }
static Mixed heavier(Mixed m) { return (Mixed){m.weight + 0.5, m.count + 1}; }
static Large shifted(Large large, int by) { return large.words[4] += by, large; }
static int typeOf(void *address, int id) { return address ? id : -1; }
static int first(const int *self, int a) { return *self * 2 + a; }
static int last(int a, const int *self) { return *self * 3 + a; }
static int viaFirst(const int *auxiliary, const int *self, int a) { return *auxiliary + *self * 4 + a; }
static int viaLast(const int *auxiliary, int a, const int *self) { return *auxiliary + *self * 5 + a; }

static asSString doubled(asSString text) {
    asSString result;
    size_t length;
    const char *bytes = asString_GetData(engine, &text, &length);
    char joined[200];
    snprintf(joined, sizeof joined, "%s%s", bytes, bytes);
    OK(asString_Construct(engine, &result, joined, 2 * length));
    return result;
}

static asSNativeFunction native(asFUNCTION_t code) {
    return (asSNativeFunction){{(size_t)code, 0, 0}, asPOINTER_UNKNOWN, 0, NULL, NULL, NULL};
}

static void testScalarsAndStructs(void) {
    start();
    OK(asEngine_RegisterGlobalFunction(engine, "int subtract(int, int)", asFUNCTION(subtract), asCALL_STDCALL,
                                       NULL));
    OK(registerFunction("int narrow(int8, uint16, bool)", asFUNCTION(narrow)));
    OK(registerFunction("float blend(int, float, int64, double)", asFUNCTION(blend)));
    OK(registerFunction("int many(int, int, int, int, int, int, int, int8)", asFUNCTION(many)));
    OK(registerFunction("int typeOf(const ?&in)", asFUNCTION(typeOf)));
    OK(registerFunction("string doubled(string)", asFUNCTION(doubled)));
    OK(registerFunction("void unbound()", NULL));
    RUN("int big = 0x7FFFFF80; expect(subtract(2, 5) == -3 && narrow(int8(big), uint16(big), true) == "
        "65281);");
    RUN("expect(blend(1, 2, 3, 4) == 4321 && many(1, 1, 1, 1, 1, 1, 2, -3) == 0 && typeOf(1.5) == 11);");
    RUN("string s = 'long enough to be on the heap'; expect(doubled(s) == s + s && doubled('a') == 'aa');");
    CHECK(attempt("unbound();") == asEXECUTION_EXCEPTION);

    const asQWORD pod = asOBJ_VALUE | asOBJ_POD;
    OK(asEngine_RegisterObjectType(engine, "Floats", sizeof(Floats),
                                   pod | asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLFLOATS));
    OK(asEngine_RegisterObjectProperty(engine, "Floats", "float z", offsetof(Floats, z), 0, false));
    OK(asEngine_RegisterObjectType(engine, "Mixed", sizeof(Mixed), pod));
    OK(asEngine_RegisterObjectProperty(engine, "Mixed", "double weight", offsetof(Mixed, weight), 0, false));
    OK(asEngine_RegisterObjectProperty(engine, "Mixed", "int count", offsetof(Mixed, count), 0, false));
    OK(asEngine_RegisterObjectType(engine, "Large", sizeof(Large), pod));
    OK(asEngine_RegisterObjectProperty(engine, "Large", "int64 last", 32, 0, false));
    OK(registerFunction("Floats scale(Floats, float)", asFUNCTION(scale)));
    OK(registerFunction("Mixed heavier(Mixed)", asFUNCTION(heavier)));
    OK(registerFunction("Large shifted(Large, int)", asFUNCTION(shifted)));
    RUN("Floats f; f.z = 3; Mixed m; m.weight = 1; m.count = 1; Large l; l.last = 1;"
        "expect(scale(f, 2).z == 6 && heavier(m).weight == 1.5 && heavier(m).count == 2);"
        "expect(shifted(l, 4).last == 5 && l.last == 1);");
    finish();
}

static void construct(int *self, int value) { *self = value; }

static void testObjects(void) {
    const asSNativeFunction takesFirst = native(asFUNCTION(first)),
                            constructs = native(asFUNCTION(construct));
    startBare();
    OK(asEngine_RegisterObjectType(engine, "Host", 0, asOBJ_REF | asOBJ_NOHANDLE));
    OK(asEngine_RegisterGlobalProperty(engine, "Host host", &host));
    OK(asEngine_RegisterObjectProperty(engine, "Host", "int far", 0, offsetof(Host, far), true));
    OK(registerMethod("Host", "int first(int)", asFUNCTION(first)));
    OK(asEngine_RegisterObjectMethod(engine, "Host", "int own(int)", asFUNCTION(first), asCALL_THISCALL,
                                     NULL));
    OK(asEngine_RegisterObjectMethod(engine, "Host", "int last(int)", asFUNCTION(last), asCALL_CDECL_OBJLAST,
                                     NULL));
    OK(asEngine_RegisterObjectMethod(engine, "Host", "int viaFirst(int)", asFUNCTION(viaFirst),
                                     asCALL_THISCALL_OBJFIRST, &helper));
    OK(asEngine_RegisterObjectMethod(engine, "Host", "int viaLast(int)", asFUNCTION(viaLast),
                                     asCALL_THISCALL_OBJLAST, &helper));
    OK(asEngine_RegisterObjectMethodEx(engine, "Host", "int inner(int)", &takesFirst, asCALL_THISCALL, NULL,
                                       offsetof(Host, inner), false));
    OK(asEngine_RegisterObjectMethodEx(engine, "Host", "int distant(int)", &takesFirst, asCALL_THISCALL, NULL,
                                       offsetof(Host, far), true));
    OK(asEngine_RegisterGlobalFunctionEx(engine, "int helped(int)", &takesFirst, asCALL_THISCALL_ASGLOBAL,
                                         &helper));
    OK(asEngine_RegisterObjectType(engine, "Number", sizeof(int),
                                   asOBJ_VALUE | asOBJ_POD | asOBJ_APP_PRIMITIVE));
    OK(asEngine_RegisterObjectBehaviourEx(engine, "Number", asBEHAVE_CONSTRUCT, "void f(int)", &constructs,
                                          asCALL_THISCALL, NULL, 0, false));
    OK(registerFunction("int subtract(Number, Number)", asFUNCTION(subtract)));
    RUN("expect(host.first(7) == 9 && host.own(7) == 9 && host.last(7) == 10 && host.far == 30);");
    RUN("expect(host.viaFirst(7) == 111 && host.viaLast(7) == 112 && helped(7) == 207);");
    RUN("expect(host.inner(7) == 47 && host.distant(7) == 67 && subtract(Number(9), Number(2)) == 7);");
    finish();
}

static void next(asIScriptGeneric *call) {
    switch (asGeneric_GetArgTypeId(call, 0, NULL)) {
    case asTYPEID_UINT8:
        OK(asGeneric_SetReturnByte(call, (asBYTE)(asGeneric_GetArgByte(call, 0) + 1)));
        break;
    case asTYPEID_UINT16:
        OK(asGeneric_SetReturnWord(call, (asWORD)(asGeneric_GetArgWord(call, 0) + 1)));
        break;
    case asTYPEID_INT32:
        OK(asGeneric_SetReturnDWord(call, asGeneric_GetArgDWord(call, 0) + 1));
        break;
    case asTYPEID_INT64:
        OK(asGeneric_SetReturnQWord(call, asGeneric_GetArgQWord(call, 0) + 1));
        break;
    case asTYPEID_FLOAT:
        OK(asGeneric_SetReturnFloat(call, asGeneric_GetArgFloat(call, 0) + 1));
        break;
    default:
        OK(asGeneric_SetReturnDouble(call, asGeneric_GetArgDouble(call, 0) + 1));
    }
    CHECK(asGeneric_SetReturnAddress(call, NULL) == asINVALID_TYPE && asGeneric_GetArgDWord(call, 1) == 0);
}

static void echo(asIScriptGeneric *call) {
    OK(asGeneric_SetReturnObject(call, asGeneric_GetArgObject(call, 0)));
}
static void passOn(asIScriptGeneric *call) {
    OK(asGeneric_SetReturnAddress(call, asGeneric_GetArgAddress(call, 0)));
}

static void sumOfInts(asIScriptGeneric *call) {
    asDWORD flags;
    int sum = *(int *)asGeneric_GetAddressOfArg(call, 0);
    for (int at = 1; at < asGeneric_GetArgCount(call); at++)
        if (asGeneric_GetArgTypeId(call, (asUINT)at, &flags) == asTYPEID_INT32 &&
            flags == (asTM_INREF | asTM_CONST))
            sum += *(int *)asGeneric_GetArgAddress(call, (asUINT)at);
    CHECK(asGeneric_GetEngine(call) == engine && asGeneric_GetAuxiliary(call) == &helper);
    CHECK(asFunction_GetAuxiliary(asGeneric_GetFunction(call)) == &helper &&
          asFunction_IsVariadic(asGeneric_GetFunction(call)));
    CHECK(asGeneric_GetObject(call) == &host && asGeneric_GetObjectTypeId(call) == typeId("Host"));
    CHECK(asGeneric_GetReturnTypeId(call, &flags) == asTYPEID_INT32 && flags == asTM_NONE);
    *(int *)asGeneric_GetAddressOfReturnLocation(call) = sum;
}

static void testGeneric(void) {
    const char *overloads[] = {"uint8 next(uint8)", "uint16 next(uint16)", "int next(int)",
                               "int64 next(int64)", "float next(float)",   "double next(double)"};
    start();
    for (int at = 0; at < 6; at++)
        OK(asEngine_RegisterGlobalFunction(engine, overloads[at], asFUNCTION(next), asCALL_GENERIC, NULL));
    OK(asEngine_RegisterGlobalFunction(engine, "string echo(string)", asFUNCTION(echo), asCALL_GENERIC,
                                       NULL));
    OK(asEngine_RegisterGlobalFunction(engine, "any@ echo(any@+)", asFUNCTION(echo), asCALL_GENERIC, NULL));
    OK(asEngine_RegisterGlobalFunction(engine, "any@ passOn(any@)", asFUNCTION(passOn), asCALL_GENERIC,
                                       NULL));
    OK(asEngine_RegisterObjectType(engine, "Host", 0, asOBJ_REF | asOBJ_NOCOUNT));
    OK(asEngine_RegisterGlobalProperty(engine, "Host host", &host));
    OK(asEngine_RegisterObjectMethod(engine, "Host", "int sum(int, const ?&in ...)", asFUNCTION(sumOfInts),
                                     asCALL_GENERIC, &helper));
    OK(asEngine_SetEngineProperty(engine, asEP_GENERIC_CALL_MODE, 0));
    OK(asEngine_RegisterGlobalFunction(engine, "any@ legacyEcho(any@)", asFUNCTION(echo), asCALL_GENERIC,
                                       NULL));
    RUN("expect(next(uint8(255)) == 0 && next(uint16(255)) == 256 && next(-2) == -1);"
        "expect(next(int64(1) << 40) == (int64(1) << 40) + 1 && next(0.5f) == 1.5f && next(0.25) == 1.25);");
    RUN("any a; string s = 'long enough to be on the heap'; expect(echo(s) == s && echo(@a) is a && "
        "passOn(a) is a && legacyEcho(a) is a);");
    RUN("expect(host.sum(1) == 1 && host.sum(1, 2, 'skipped', 3) == 6);");
    finish();
}

int main(void) {
    testScalarsAndStructs();
    testObjects();
    testGeneric();
    return 0;
}
