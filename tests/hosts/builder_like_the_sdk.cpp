// What games do with the SDK's builder: search for files, copy it, and keep it for its metadata.
#include "case.h"
#include <cstdlib>
#include <fstream>
#include <scriptbuilder.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef _WIN32
#define mkdir(name, mode) mkdir(name)
#define mkdtemp(name) (mktemp(name) && mkdir(name, 0700) == 0)
#endif

static void write(const char *name, const char *text) { std::ofstream(name, std::ios::binary) << text; }
static std::string result(CScriptBuilder &b) { return run(b.BuildModule() < 0 ? nullptr : b.GetModule()); }
static std::string first(const std::vector<std::string> &blocks) { return blocks.empty() ? "" : blocks[0]; }

static int search(const char *name, const char *, CScriptBuilder *b, void *) {
    const int found = b->AddSectionFromFile((std::string("mods/") + name).c_str());
    return found >= 0 ? found : b->AddSectionFromFile((std::string(".\\") + name).c_str());
}

static void missingFiles(asIScriptEngine *e) {
    CScriptBuilder b;
    write("game.as", "void main() { print('found'); }");
    OK(b.StartNewModule(e, "m"));
    CHECK(b.AddSectionFromFile("optional.as") < 0);
    CHECK(b.AddSectionFromMemory("a", "#include 'gone.as'\n") < 0);
    b.SetIncludeCallback(search, nullptr);
    OK(b.AddSectionFromMemory("b", "#include 'game.as'\n"));
    SAME(result(b), "found");

    // A mistake in an included file still fails the build.
    write("game.as", "#nonsense\nvoid main() {}");
    OK(b.StartNewModule(e, "m"));
    CHECK(b.AddSectionFromMemory("b", "#include 'game.as'\n") < 0);
    SAME(result(b), "<no build>");
}

static void encodings(asIScriptEngine *e) {
    CScriptBuilder b;
    e->SetEngineProperty(asEP_SCRIPT_SCANNER, 0);
    write("game.as", "[\xCF] void main() { print('\xCF\xF0\\u00e9'); }\r\r\n");
    OK(b.StartNewModule(e, "m"));
    OK(b.AddSectionFromFile("game.as"));
    SAME(result(b), "\xCF\xF0\xE9");
    asIScriptFunction *function = b.GetModule()->GetFunctionByName("main");
    SAME(first(b.GetMetadataForFunc(function)), "\xCF");
    e->SetEngineProperty(asEP_SCRIPT_SCANNER, 1);

    for (const char *quiet : {"", "// \xA9 1999\n"}) {
        write("game.as", quiet);
        OK(b.StartNewModule(e, "m"));
        OK(b.AddSectionFromFile("game.as"));
        SAME(messages, "");
    }
}

static int defineFast(const std::string &, CScriptBuilder &b, void *) { return b.DefineWord("FAST"), 0; }

static void wordOfAPragma(asIScriptEngine *e) {
    CScriptBuilder b;
    b.SetPragmaCallback(defineFast, nullptr);
    write("game.as", "#if FAST\nvoid main() { print('fast'); }\n#endif");
    OK(b.StartNewModule(e, "m"));
    OK(b.AddSectionFromMemory("s", "#pragma fast\n#include 'game.as'\n"));
    SAME(result(b), "fast");
}

struct Forgetful : CScriptBuilder {
    void forget(const char *word) { definedWords.erase(word); }
};

static void copies(asIScriptEngine *e) {
    Forgetful common;
    common.DefineWord("GAME");
    Forgetful client = common, server = common;
    client.DefineWord("CLIENT");
    const auto words = [e](CScriptBuilder &b) {
        OK(b.StartNewModule(e, "m"));
        OK(b.AddSectionFromMemory("s", "void main() {\n#if GAME\nprint('g');\n#endif\n"
                                       "#if CLIENT\nprint('c');\n#endif\n}"));
        return result(b);
    };
    SAME(words(server), "g");
    SAME(words(client), "gc");
    client.forget("GAME");
    SAME(words(client), "c");
}

static void metadata(asIScriptEngine *e) {
    CScriptBuilder b;
    OK(b.StartNewModule(e, "m"));
    OK(b.AddSectionFromMemory("s", "[a] class A { [p] int x, y; [f] void f() {} } class B : A {} [g] int g;"));
    OK(b.BuildModule());
    asITypeInfo *base = b.GetModule()->GetTypeInfoByName("A");
    asITypeInfo *derived = b.GetModule()->GetTypeInfoByName("B");
    const int id = base->GetTypeId();
    SAME(first(b.GetMetadataForTypeProperty(id, 0)), "");
    SAME(first(b.GetMetadataForTypeProperty(id, 1)), "p");
    SAME(first(b.GetMetadataForTypeProperty(derived->GetTypeId(), 1)), "");
    SAME(first(b.GetMetadataForTypeMethod(id, base->GetMethodByName("f"))), "f");
    SAME(first(b.GetMetadataForTypeMethod(derived->GetTypeId(), derived->GetMethodByName("f"))), "");

    CScriptBuilder kept = b;
    OK(b.StartNewModule(e, "other"));
    OK(b.AddSectionFromMemory("s", "[namesake] class A {}"));
    OK(b.BuildModule());
    SAME(first(b.GetMetadataForType(id)), "");
    SAME(kept.GetModule()->GetName(), "m");
    SAME(first(kept.GetMetadataForVar(0)), "g");

    // An object outlives the reload of its script.
    void *object = e->CreateScriptObject(base);
    e->DiscardModule("m");
    SAME(first(kept.GetMetadataForType(id)), "a");
    SAME(first(kept.GetMetadataForTypeProperty(id, 1)), "p");
    e->ReleaseScriptObject(object, base);
    e->GarbageCollect();
    kept.GetMetadataForVar(0);
    CHECK(kept.BuildModule() == asNO_MODULE);
}

static void foldedPaths(asIScriptEngine *e) {
    CHECK(mkdir("dev", 0700) == 0 && mkdir("dev/mod", 0700) == 0);
#ifdef _WIN32
    // Not everyone may make a link there.
    CHECK(mkdir("link", 0700) == 0);
    write("link/main.as", "#include '../game.as'\n");
#else
    CHECK(symlink("dev/mod", "link") == 0);
#endif
    write("dev/mod/main.as", "#include '../game.as'\n");
    write("dev/game.as", "void main() { print('beyond the link'); }");
    write("game.as", "void main() { print('beside the link'); }");
    CScriptBuilder b;
    for (const char *file : {"link/main.as", "link/../game.as", "absent/./../game.as"}) {
        OK(b.StartNewModule(e, "m"));
        OK(b.AddSectionFromFile(file));
        SAME(result(b), "beside the link");
    }
    for (const char *section : {"absent/main.as", "absent\\main.as", "absent/"}) {
        OK(b.StartNewModule(e, "m"));
        OK(b.AddSectionFromMemory(section, "#include '../game.as'\n#include 'no/.././../game.as'\n"));
        SAME(result(b), "beside the link");
    }
    for (const char *made : {"dev/mod/main.as", "dev/game.as", "link/main.as"}) std::remove(made);
    for (const char *made : {"link", "dev/mod", "dev"}) CHECK(std::remove(made) == 0 || rmdir(made) == 0);
}

static void severalVariables(asIScriptEngine *e) {
    CScriptBuilder b;
    OK(b.StartNewModule(e, "m"));
    OK(b.AddSectionFromMemory("s", "[m] int a = 1, b = 2; [m] string c('x'), d('y'); [m] int f, g, h;"
                                   "class C { [m] int i, j = 2, k = 3; [m] int l = 1, n; }"));
    OK(b.BuildModule());
    std::string annotated;
    for (const char *name : {"a", "b", "c", "d", "f", "g", "h"})
        if (!b.GetMetadataForVar(b.GetModule()->GetGlobalVarIndexByName(name)).empty()) annotated += name;
    const int id = b.GetModule()->GetTypeIdByDecl("C");
    for (int index = 0; index < 5; index++)
        if (!b.GetMetadataForTypeProperty(id, index).empty()) annotated += "ijkln"[index];
    SAME(annotated, "achjl");
}

int main() {
    char folder[] = "/tmp/builderXXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0) return 1;
    asIScriptEngine *e = newEngine();
    missingFiles(e);
    encodings(e);
    wordOfAPragma(e);
    copies(e);
    metadata(e);
    foldedPaths(e);
    severalVariables(e);
    e->ShutDownAndRelease();
    CHECK(std::remove("game.as") == 0 && chdir("..") == 0 && rmdir(folder) == 0);
    return failures;
}
