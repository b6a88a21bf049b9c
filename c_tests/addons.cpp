// The add-on headers, from the host's side. It runs in an empty folder.
#define AS_USE_STLNAMES 1

#include <angelscript.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include <contextmgr.h>
#include <datetime.h>
#include <scriptany.h>
#include <scriptarray.h>
#include <scriptbuilder.h>
#include <scriptdictionary.h>
#include <scriptfile.h>
#include <scriptfilesystem.h>
#include <scriptgrid.h>
#include <scripthandle.h>
#include <scripthelper.h>
#include <scriptmath.h>
#include <scriptmathcomplex.h>
#include <scriptstdstring.h>
#include <weakref.h>

#define CHECK(condition)                                                                                     \
    ((condition) ? (void)0 : (std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition), std::exit(1)))

namespace {

asIScriptEngine *engine;
asIScriptModule *module;

void report(const asSMessageInfo *message, void *) {
    CHECK(!std::fprintf(stderr, "%s:%d: %s\n", message->section, message->row, message->message));
}

asITypeInfo *type(const char *declaration) { return module->GetTypeInfoByDecl(declaration); }
int typeId(const char *declaration) { return module->GetTypeIdByDecl(declaration); }

template <class T> T &global(const char *name) {
    return *static_cast<T *>(module->GetAddressOfGlobalVar(module->GetGlobalVarIndexByName(name)));
}

bool holds(const std::string &condition) {
    bool result = false;
    return ExecuteString(engine, ("return " + condition).c_str(), &result, asTYPEID_BOOL, module) ==
               asEXECUTION_FINISHED &&
           result;
}

CScriptHandle passHandle(CScriptHandle handle) { return handle; }
Complex conjugate(Complex number) { return Complex(number.r, -number.i); }
void setReal(Complex &number, float real) { number.r = real; }
int answer(int scale) { return 42 * scale; }
CDateTime tomorrow(const CDateTime &moment) { return moment + 86400; }

const char *const SCRIPT = R"(
    [tag] class Item { int n = 1; int opCmp(const Item &in other) const { return n - other.n; } }
    array<string> names = {'b', 'a'};
    dictionary settings = {{'level', 3}};
    Item item, other;
    any@ held;
    file@ opened;
    int turns;
    void count() { turns++; yield(); turns++; }
)";

void testArraysAndGrids() {
    CScriptArray &names = global<CScriptArray>("names");
    std::string added = "long enough to be on the heap";
    names.InsertLast(&added);
    names.SortAsc();
    CHECK(names.GetSize() == 3 && *static_cast<std::string *>(names.At(0)) == "a" && names.Find(&added) == 2);
    CHECK(names.GetElementTypeId() == typeId("string") &&
          holds("names.size() == 3 && names[2].find('heap') == 25"));
    CScriptArray *copy = CScriptArray::Create(names.GetArrayObjectType());
    CHECK((*copy = names) == names);
    copy->Release();

    int seven = 7;
    CScriptGrid *grid = CScriptGrid::Create(type("grid<int>"), 2, 3, &seven);
    CHECK(grid->GetHeight() == 3 && *static_cast<int *>(grid->At(1, 2)) == 7);
    grid->Release();
}

void testDictionariesAndBoxes() {
    CScriptDictionary &settings = global<CScriptDictionary>("settings");
    asIScriptObject *item = &global<asIScriptObject>("item");
    double level = 0;
    settings.Set("item", &item, typeId("Item@"));
    CHECK(settings.Get("level", level) && level == 3 && holds("cast<Item>(settings['item']) is item"));
    std::string keys;
    for (auto entry : settings) keys += entry.GetKey();
    const asSHostString string = as_detail::StdString::table();
    asIDictionary *const same = reinterpret_cast<asIDictionary *>(&settings);
    CHECK(asDictionary_GetHostKey(same, "item", 4, &string) == &settings.find("item").GetKey());
    CHECK(!asDictionary_GetHostKey(same, "none", 4, &string));
    CHECK(keys.size() == 9 && settings.find("item").GetTypeId() == typeId("Item@") &&
          settings.find("none") == settings.end());

    CScriptAny *any = global<CScriptAny *>("held") = new CScriptAny(&level, asTYPEID_DOUBLE, engine);
    asINT64 whole = 0;
    CHECK(any->Retrieve(whole) && whole == 3 && holds("held !is null"));

    CScriptHandle handle(item, type("Item"));
    void *cast = nullptr;
    handle.Cast(&cast, typeId("Item@"));
    CHECK(cast == item && handle.GetType() == type("Item") && holds("cast<Item>(passHandle(item)) is item"));
    CScriptWeakRef weak(type("weakref<Item>"));
    CHECK(weak.Set(cast).Equals(item) && CScriptWeakRef(weak) == weak);
}

void testValuesAndFiles() {
    CHECK(holds("conjugate(complex(1, 2)).i == -2 && tomorrow(datetime(2023, 12, 31)).year == 2024"));
    CHECK(holds("(complex(1, 2) = 5.0f) == complex(5, 2) && complex().answer(2) == 84"));
    CDateTime moment(2023, 2, 1, 0, 0, 0);
    CHECK(!moment.setDate(2023, 2, 30) && moment.setTime(23, 59, 59) && (moment + 1).getDay() == 2);

    CScriptFile *file = global<CScriptFile *>("opened") = new CScriptFile();
    file->mostSignificantByteFirst = true;
    CHECK(file->Open("data", "w") == 0 && file->WriteString("line\n") == 5 &&
          holds("opened.writeInt(-2, 2) == 1"));
    CHECK(file->Open("data", "r") == 0 && file->ReadLine() == "line\n" && file->ReadInt(1) == -1 &&
          file->ReadInt(1) == -2);
    CScriptFileSystem *disk = new CScriptFileSystem();
    CHECK(disk->GetSize("data") == 7 && moment < disk->GetModifyDateTime("data"));
    disk->Release();
}

void testHelpers(CContextMgr &scheduler) {
    bool equal = false;
    CHECK(CompareEquality(engine, &global<char>("item"), &global<char>("other"), typeId("Item"), equal) ==
              0 &&
          equal);
    asIScriptContext *context = engine->CreateContext();
    CHECK(ExecuteString(engine, "throw('up')", module, context) == asEXECUTION_EXCEPTION);
    CHECK(GetExceptionInfo(context).find("line: 1\ndesc: up\n") != std::string::npos);
    context->Release();
    scheduler.AddContext(engine, module->GetFunctionByName("count"));
    CHECK(scheduler.ExecuteScripts() == 1 && scheduler.ExecuteScripts() == 0 && global<int>("turns") == 2);
}

struct Stream : asIBinaryStream {
    int Write(const void *bytes, asUINT size) override {
        return data.write(static_cast<const char *>(bytes), size) ? 0 : -1;
    }
    int Read(void *bytes, asUINT size) override {
        return data.read(static_cast<char *>(bytes), size) ? 0 : -1;
    }
    std::stringstream data;
};

// An engine that knows only the declarations compiles a module that the real one runs.
void testOfflineCompiler() {
    std::stringstream config;
    asIStringFactory *strings = nullptr;
    Stream saved;
    asIScriptEngine *offline = asCreateScriptEngine();
    offline->SetMessageCallback(asFUNCTION(report), nullptr, asCALL_CDECL);
    offline->SetEngineProperty(asEP_INIT_GLOBAL_VARS_AFTER_BUILD, false);
    engine->GetStringFactory(nullptr, &strings);
    CHECK(WriteConfigToStream(engine, config) == 0 &&
          ConfigEngineFromStream(offline, config, "config", strings) == 0);
    asIScriptModule *compiled = offline->GetModule("offline", asGM_ALWAYS_CREATE);
    compiled->AddScriptSection("script", SCRIPT + sizeof "    [tag]");
    CHECK(compiled->Build() == 0 && compiled->SaveByteCode(&saved) == 0);
    offline->ShutDownAndRelease();
    CHECK(module->LoadByteCode(&saved) == 0 && holds("names[1] == 'a' && int(settings['level']) == 3"));
}

void testConfigurationWithTheOriginalsNames() {
    std::istringstream config("objtype \"Bag\" 1\n"
                              "objbeh \"Bag\" 4 \"Bag@ $list(int&in) { repeat int }\"\n"
                              "objbeh \"Bag\" 5 \"void $beh5()\"\n"
                              "objbeh \"Bag\" 6 \"void $beh6()\"\n");
    asIScriptEngine *offline = asCreateScriptEngine();
    offline->SetMessageCallback(asFUNCTION(report), nullptr, asCALL_CDECL);
    CHECK(ConfigEngineFromStream(offline, config) == 0);
    asIScriptModule *compiled = offline->GetModule("offline", asGM_ALWAYS_CREATE);
    compiled->AddScriptSection("script", "void fill() { Bag bag = {1, 2}; }");
    CHECK(compiled->Build() == 0);
    offline->ShutDownAndRelease();
}

}  // namespace

int main() {
    engine = asCreateScriptEngine();
    engine->SetMessageCallback(asFUNCTION(report), nullptr, asCALL_CDECL);
    RegisterStdString(engine);
    RegisterScriptArray(engine, true);
    for (auto add :
         {RegisterStdStringUtils, RegisterScriptDictionary, RegisterScriptAny, RegisterScriptHandle,
          RegisterScriptWeakRef, RegisterScriptGrid, RegisterScriptMath, RegisterScriptMathComplex,
          RegisterScriptDateTime, RegisterScriptFile, RegisterScriptFileSystem, RegisterExceptionRoutines})
        add(engine);
    CContextMgr scheduler;
    scheduler.RegisterCoRoutineSupport(engine);
    engine->RegisterGlobalFunction("ref@ passHandle(ref@)", asFUNCTION(passHandle), asCALL_CDECL);
    engine->RegisterGlobalFunction("complex conjugate(complex)", asFUNCTION(conjugate), asCALL_CDECL);
    engine->RegisterGlobalFunction("datetime tomorrow(const datetime &in)", asFUNCTION(tomorrow),
                                   asCALL_CDECL);

    // Two harmless differences: an assignment that returns nothing, and a method that omits its object.
    engine->RegisterObjectMethod("complex", "complex &opAssign(float)", asFUNCTION(setReal),
                                 asCALL_CDECL_OBJFIRST);
    engine->RegisterObjectMethod("complex", "int answer(int)", asFUNCTION(answer), asCALL_CDECL_OBJLAST);

    std::ofstream("main.as") << "#include \"part.as\"\n";
    std::ofstream("part.as") << SCRIPT;
    CScriptBuilder builder;
    CHECK(builder.StartNewModule(engine, "test") == 0 && builder.AddSectionFromFile("main.as") == 1 &&
          builder.BuildModule() == 0);
    module = builder.GetModule();
    // A whole path, which on Windows starts with a drive.
    const std::string included = builder.GetSectionName(1);
    CHECK((included[0] == '/' || included.substr(1, 2) == ":/") && included.find('\\') == std::string::npos &&
          builder.GetMetadataForType(typeId("Item")) == std::vector<std::string>{"tag"});

    testArraysAndGrids();
    testDictionariesAndBoxes();
    testValuesAndFiles();
    testHelpers(scheduler);
    testOfflineCompiler();
    testConfigurationWithTheOriginalsNames();
    return engine->ShutDownAndRelease();
}
