#!/bin/bash
# A plug-in that links nothing works from whichever pointer it is given, with the add-ons too. It can
# be unloaded afterwards.
set -e; d=$(mktemp -d); trap 'rm -r $d' EXIT
cat > $d/plugin.cpp <<'X'
#define ANGELSCRIPT_DLL_MANUAL_IMPORT
#include <contextmgr.h>
#include <datetime.h>
#include <scriptany.h>
#include <scriptbuilder.h>
#include <scriptdictionary.h>
#include <scripthandle.h>
#include <scripthelper.h>

static int fail() { throw 1; }

static bool useAddOns(asIScriptEngine *engine) {
    CScriptBuilder builder;
    CContextMgr manager;
    builder.DefineWord("PLUGIN");
    engine->RegisterGlobalFunction("int fail()", asFUNCTION(fail), asCALL_CDECL);
    builder.StartNewModule(engine, "plug-in");
    builder.AddSectionFromMemory("s", "#if PLUGIN\nint n; void f() { try { fail(); } catch { n = 5; } }\n#endif\n");
    if (builder.BuildModule() < 0) return false;
    manager.AddContext(engine, builder.GetModule()->GetFunctionByName("f"));
    manager.ExecuteScripts();
    int n = 0;
    ExecuteString(engine, "return n;", &n, asTYPEID_INT32, builder.GetModule());

    CScriptDictionary *dictionary = CScriptDictionary::Create(engine);
    dictionary->Set("n", asINT64(n));
    CScriptDictValue copy = *(*dictionary)["n"];
    CScriptHandle handle(dictionary, engine->GetTypeInfoByName("dictionary")), second = handle;
    dictionary->Release();
    CScriptAny *any = new CScriptAny(engine);
    asINT64 number = 0;
    return any && any->Release() == 0 && copy.Get(engine, number) && number == 5 &&
           copy.GetTypeId() == asTYPEID_INT64 && second.GetRef() == dictionary &&
           CDateTime(2020, 2, 29, 0, 0, 0).getWeekDay() == 6;
}

extern "C" bool use(char kind, void *pointer) {
    switch (kind) {
    case 'm': return static_cast<asIScriptModule *>(pointer)->GetObjectTypeCount() == 1;
    case 'c': return static_cast<asIScriptContext *>(pointer)->GetState() == asEXECUTION_UNINITIALIZED;
    case 't': return static_cast<asITypeInfo *>(pointer)->GetPropertyCount() == 1;
    case 'f': return static_cast<asIScriptFunction *>(pointer)->GetParamCount() == 1;
    case 'o': return *static_cast<int *>(static_cast<asIScriptObject *>(pointer)->GetAddressOfProperty(0)) == 3;
    case 'b': return !static_cast<asILockableSharedBool *>(pointer)->Get();
    case 'g': return static_cast<asIScriptGeneric *>(pointer)->GetArgDWord(0) == 9;
    case 'a': return static_cast<CScriptArray *>(pointer)->GetSize() == 2;
    default: return useAddOns(static_cast<asIScriptEngine *>(pointer));
    }
}
X
cat > $d/game.cpp <<'X'
#include <dlfcn.h>
#include <scriptany.h>
#include <scriptdictionary.h>
#include <scriptstdstring.h>
#include <stdio.h>

static const char *path;
static int failures;

static void give(char kind, void *pointer) {
    void *plugin = dlopen(path, RTLD_NOW);
    if (!plugin) puts(dlerror());
    if (!plugin || !reinterpret_cast<bool (*)(char, void *)>(dlsym(plugin, "use"))(kind, pointer))
        failures++, printf("failed with '%c'\n", kind);
    if (plugin && kind != 'e') dlclose(plugin);
}

static void generic(asIScriptGeneric *call) { give('g', call); }

int main(int, char **argv) {
    path = argv[1];
    give('b', asCreateLockableSharedBool());
    if (dlopen(path, RTLD_NOW | RTLD_NOLOAD)) failures++, puts("the plug-in stayed loaded");
    asIScriptEngine *engine = asCreateScriptEngine();
    RegisterStdString(engine);
    RegisterScriptArray(engine, true);
    RegisterScriptDictionary(engine);
    RegisterScriptAny(engine);
    engine->RegisterGlobalFunction("int generic(int)", asFUNCTION(generic), asCALL_GENERIC);
    asIScriptModule *module = engine->GetModule("m", asGM_ALWAYS_CREATE);
    module->AddScriptSection("m", "class C { int n = 3; void f(int) {} } array<int> two(2); int g = generic(9);");
    if (module->Build() < 0) return 1;
    asITypeInfo *type = module->GetTypeInfoByName("C");
    void *object = engine->CreateScriptObject(type);
    give('m', module);
    give('c', engine->CreateContext());
    give('t', type);
    give('f', type->GetMethodByName("f"));
    give('f', engine->CreateDelegate(type->GetMethodByName("f"), object));
    give('o', object);
    give('a', module->GetAddressOfGlobalVar(0));
    give('e', engine);
    return failures;
}
X
flags="-Wall -Wextra -Werror -I$1 -I$1/angelscript"
$CXX $flags -shared -fPIC -fno-gnu-unique -Wl,--no-undefined $d/plugin.cpp -o $d/plugin.so
$CXX $flags $d/game.cpp $2 -Wl,--strip-debug $LIBS -o $d/game.out
$RUN $d/game.out $d/plugin.so
