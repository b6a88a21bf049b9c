/* The library's parts, and its strings and containers from C. */
#include "check.h"

static int at(asIArray *array, asUINT index) { return *(int *)asArray_At(array, index); }

static void testParts(void) {
    startBare();
    OK(asLibrary_RegisterString(engine));
    OK(asLibrary_RegisterArray(engine, false));
    OK(asLibrary_RegisterStringUtilities(engine));
    OK(asLibrary_RegisterDictionary(engine));
    OK(asLibrary_RegisterAny(engine));
    OK(asLibrary_RegisterRef(engine));
    OK(asLibrary_RegisterWeakRef(engine));
    OK(asLibrary_RegisterGrid(engine));
    OK(asLibrary_RegisterMath(engine));
    OK(asLibrary_RegisterComplex(engine));
    OK(asLibrary_RegisterDateTime(engine));
    OK(asLibrary_RegisterExceptionRoutines(engine));
    RUN("dictionary d; any a; ref@ r = d; weakref<any> w(a); grid<int> g; datetime t; complex c(3, 4);"
        "try { throw('a b'); } catch { expect(getExceptionInfo().split(' ').length() == 2 && c.abs() == "
        "sqrt(25)); }");
    CHECK(attempt("int[] noDefaultArray;") == asERROR && said("[]") && attempt("file f;") == asERROR &&
          said("file"));
    finish();
}

/* A host's string type of at most 15 bytes. */
typedef struct {
    uint8_t length, bytes[15];
} Tiny;

static const uint8_t *tinyView(const void *string, size_t *length) {
    return *length = ((const Tiny *)string)->length, ((const Tiny *)string)->bytes;
}
static void tinyDestruct(void *string) { (void)string; }

static bool tinyReplace(void *string, size_t start, size_t count, const uint8_t *bytes, size_t length) {
    Tiny *old = string, made = *old;
    if (old->length - count + length > sizeof old->bytes) return false;
    if (length) memcpy(made.bytes + start, bytes, length);
    memcpy(made.bytes + start + length, old->bytes + start + count, old->length - start - count);
    made.length = (uint8_t)(old->length - count + length);
    return *old = made, true;
}

static bool tinyAppend(void *string, const uint8_t *bytes, size_t length) {
    return tinyReplace(string, ((Tiny *)string)->length, 0, bytes, length);
}
static bool tinyResize(void *string, size_t length) {
    return length <= 15 && (((Tiny *)string)->length = (uint8_t)length, true);
}

static bool tinyConstruct(void *room, const uint8_t *first, size_t firstLength, const uint8_t *second,
                          size_t secondLength) {
    return memset(room, 0, sizeof(Tiny)) && tinyAppend(room, first, firstLength) &&
           tinyAppend(room, second, secondLength);
}

static void testHostStrings(void) {
    const asSHostString tiny = {sizeof(Tiny), -1,         -1,          tinyView,  tinyConstruct,
                                tinyDestruct, tinyAppend, tinyReplace, tinyResize};
    startBare();
    OK(asLibrary_RegisterHostString(engine, &tiny));
    RUN("string s = 'ab' + 1; s.insert(1, s); expect(s == 'aab1b1' && formatInt(7, '0', 3) == '007');");
    CHECK(attempt("string s = 'abcdefgh'; s += s;") == asEXECUTION_EXCEPTION);
    finish();

    startBare();
    OK(asLibrary_RegisterStrictHostString(engine, &tiny));
    OK(asLibrary_RegisterDoubleMath(engine));
    RUN("expect('a' + formatInt(int(floor(1700000123.5)) % 1000) == 'a123');");
    finish();

    startBare();
    CHECK(asLibrary_UseHostString(engine, &tiny) == asINVALID_TYPE);
    OK(asEngine_RegisterObjectType(engine, "string", sizeof(Tiny), asOBJ_VALUE | asOBJ_POD));
    OK(asEngine_RegisterObjectProperty(engine, "string", "uint8 length", 0, 0, false));
    CHECK(asLibrary_UseHostString(engine, &tiny) == 0 && asLibrary_RegisterExceptionRoutines(engine) == 0);
    RUN("try { int zero = 0; zero /= zero; } catch { expect(getExceptionInfo().length == 14); }");
    finish();
}

static void testArrays(void) {
    int five = 5, one = 1, list[] = {3, 9, 2, 7};
    build("bool odd(int a, int b) { return a % 2 > b % 2; }");
    CHECK(!asArray_Create(type("dictionary"), 0, NULL) &&
          !asArray_Create(asEngine_GetTypeInfoByName(engine, "array"), 1, NULL));
    asIArray *array = asArray_Create(type("array<int>"), 2, &five),
             *listed = asArray_CreateFromList(type("array<int>"), list);
    CHECK(asBuiltIn_GetType(array) == type("int[]") && asBuiltIn_AddRef(array) == 2 &&
          asBuiltIn_Release(array) == 1 && asBuiltIn_GetRefCount(array) == 1);
    CHECK(asArray_Reserve(array, 50) == 0 && asArray_InsertAt(array, 0, &one) == 0 &&
          asArray_InsertArray(array, 3, listed) == 0);
    CHECK(asArray_GetSize(array) == 6 &&
          !memcmp(asArray_GetBuffer(array), (int[]){1, 5, 5, 9, 2, 7}, 6 * sizeof(int)));
    CHECK(!asArray_At(array, 6) && asArray_InsertAt(array, 7, &one) < 0 &&
          asArray_Find(array, 2, &five) == 2);
    CHECK(asArray_FindByRef(array, 0, asArray_At(array, 4)) == 4 && asArray_FindByRef(array, 0, &five) < 0);
    CHECK(asArray_Sort(array, 0, 6, false) == 0 && at(array, 0) == 9 && at(array, 4) == 2);
    CHECK(asArray_SortBy(array, function("odd"), 0, 6) == 0 && at(array, 5) == 2);
    asArray_Reverse(array);
    CHECK(asArray_RemoveAt(array, 0) == 0 && asArray_RemoveRange(array, 1, 3) == 0 && at(array, 1) == 9);
    CHECK(asArray_Resize(array, 4) == 0 && asArray_SetValue(array, 2, &five) == 0 && at(array, 2) == 5 &&
          at(array, 3) == 0);
    CHECK(!asArray_Equals(array, listed) && asArray_Assign(array, listed) == 0 &&
          asArray_Equals(array, listed));
    CHECK(asBuiltIn_Release(array) + asBuiltIn_Release(listed) == 0);

    int rows[] = {2, 2, 1, 2, 2, 3, 4};
    asIGrid *grid = asGrid_CreateFromList(type("grid<int>"), rows),
            *filled = asGrid_Create(type("grid<int>"), 1, 3, &five);
    CHECK(asGrid_Resize(grid, 3, 2) == 0 && asGrid_GetWidth(grid) == 3 && asGrid_GetHeight(filled) == 3 &&
          !asGrid_At(grid, 3, 0));
    CHECK(*(int *)asGrid_At(grid, 1, 1) == 4 && asGrid_SetValue(grid, 2, 1, asGrid_At(filled, 0, 2)) == 0 &&
          *(int *)asGrid_At(grid, 2, 1) == 5);
    CHECK(asBuiltIn_Release(grid) + asBuiltIn_Release(filled) == 0);
}

static void testDictionaries(void) {
    struct {
        asUINT count;
        char key[sizeof(asSString)];
        int typeId, value;
    } list = {1, {0}, asTYPEID_INT32, 7};
    const char *key;
    size_t length;
    double number;
    asSString text = {{0}};
    OK(asString_Assign(engine, list.key, "seven", 5));
    asIDictionary *listed = asDictionary_CreateFromList(engine, &list),
                  *dictionary = asDictionary_Create(engine);
    OK(asDictionary_Assign(dictionary, listed));
    OK(asString_Assign(engine, &text, "a\0b", 3));
    OK(asVariant_Set(engine, asDictionary_Insert(dictionary, "text", 4), &text, typeId("string")));
    CHECK(asDictionary_GetSize(dictionary) == 2 && !asDictionary_Find(dictionary, "tex", 3) &&
          asDictionary_GetIndex(dictionary, "none", 4) < 0);
    CHECK(asVariant_Get(engine, asDictionary_Find(dictionary, "seven", 5), &number, asTYPEID_DOUBLE, true) &&
          number == 7);
    asSVariant *item =
        asDictionary_GetItem(dictionary, (asUINT)asDictionary_GetIndex(dictionary, "text", 4), &key, &length);
    CHECK(length == 4 && !strcmp(key, "text") && asVariant_GetTypeId(item) == typeId("string") &&
          asVariant_GetType(item) == type("string"));
    CHECK(asString_GetData(engine, asVariant_GetAddress(item), &length)[2] == 'b' && length == 3);

    asIAny *any = asAny_Create(engine);
    asAny_SetEngine(any, engine);
    CHECK(asAny_GetEngine(any) == engine && !asBuiltIn_GetFlag(any));
    asBuiltIn_SetFlag(any);
    CHECK(asBuiltIn_GetFlag(any));
    CHECK(asVariant_Assign(asAny_GetValue(any), item) == 0 &&
          !asVariant_Get(engine, asAny_GetValue(any), &number, asTYPEID_DOUBLE, false));
    const asUINT version = asDictionary_GetVersion(dictionary);
    CHECK(asDictionary_Delete(dictionary, "text", 4) && !asDictionary_Delete(dictionary, "text", 4));
    CHECK(asDictionary_GetVersion(dictionary) != version);
    CHECK(asDictionary_GetRecentEngine(0) == engine && !asDictionary_GetRecentEngine(1));
    CHECK(asVariant_Get(engine, asAny_GetValue(any), &text, typeId("string"), false));
    asIArray *keys = asDictionary_GetKeys(dictionary);
    SAME(asString_GetData(engine, asArray_At(keys, 0), NULL), "seven");
    asDictionary_DeleteAll(dictionary);
    CHECK(asDictionary_GetSize(dictionary) == 0);

    asSWeakRef weak = {{NULL, NULL}, type("weakref<any>")}, copy = weak;
    asWeakRef_Set(&weak, any);
    asWeakRef_Assign(&copy, &weak);
    CHECK(asWeakRef_Get(&copy) == any && asBuiltIn_Release(any) == 1 && asBuiltIn_Release(any) == 0 &&
          !asWeakRef_Get(&weak));
    asWeakRef_Set(&weak, NULL);
    asWeakRef_Set(&copy, NULL);
    CHECK(asBuiltIn_Release(keys) + asBuiltIn_Release(dictionary) + asBuiltIn_Release(listed) == 0);
}

int main(void) {
    testParts();
    testHostStrings();
    start();
    testArrays();
    testDictionaries();
    finish();
    return 0;
}
