/* Dates, files, the scheduler and the script builder. It runs in an empty folder. */
#include "check.h"

static void testDates(void) {
    const asSCalendar leapDay = {2024, 2, 29, 12, 0, 0, 0};
    const asSCalendar next = asDateTime_ToCalendar(asDateTime_FromCalendar(&leapDay) + 86400);
    CHECK(next.month == 3 && next.day == 1 && next.hour == 12 && next.weekDay == 5 && asDateTime_Now() > 0);
}

static void testFiles(void) {
    char line[16] = "";
    asINT64 moment;
    OK(asLibrary_RegisterFile(engine));
    OK(asLibrary_RegisterFileSystem(engine));
    asIFile *file = asFile_Create(engine);
    asIFileSystem *disk = asFileSystem_Create(engine);
    CHECK(asFileSystem_MakeDir(disk, "data") == 0 && asFileSystem_IsDir(disk, "data") &&
          !asFileSystem_IsLink(disk, "data"));
    CHECK(asFile_Open(file, "data/none", "r") < 0 && asFile_Open(file, "data/a", "w") == 0);
    CHECK(asFile_Write(file, "one\n", 4) == 4 && asFile_WriteUInt(file, 0x0102, 2) == 1 &&
          asFile_GetSize(file) == 6);
    CHECK(asFile_Open(file, "data/a", "r") == 0 && asFile_Read(file, line, 15, true) == 4 &&
          asFile_GetPos(file) == 4);
    CHECK(asFile_ReadUInt(file, 2) == 0x0102 && !asFile_IsEndOfFile(file) && asFile_ReadUInt(file, 1) == 0 &&
          asFile_IsEndOfFile(file));
    CHECK(asFile_SetPos(file, -5, true) == 0 && asFile_ReadUInt(file, 1) == 'n' && asFile_Close(file) == 0 &&
          asFile_Close(file) < 0);
    RUN("file f; f.open('data/a', 'r'); expect(f.readLine() == 'one\\n'); f.mostSignificantByteFirst = true;"
        "expect(f.readInt(2) == 0x0201); filesystem fs; expect(fs.getDirs()[0] == 'data' && "
        "fs.getModifyDateTime('data/a').year > 2000);");

    CHECK(!asFileSystem_ChangeCurrentPath(disk, "none") && asFileSystem_ChangeCurrentPath(disk, "data") &&
          strstr(asFileSystem_GetCurrentPath(disk), "/data"));
    CHECK(asFileSystem_CopyFile(disk, "a", "a") < 0 && asFileSystem_CopyFile(disk, "a", "b") == 0 &&
          asFileSystem_Move(disk, "b", "c") == 0);
    CHECK(asFileSystem_GetSize(disk, "c") == 6 && asFileSystem_GetSize(disk, "b") == -1);
    CHECK(asFileSystem_GetDateTime(disk, "c", false, &moment) == 0 && moment > 0 &&
          asFileSystem_GetDateTime(disk, "b", true, NULL) < 0);
    asIArray *names = asFileSystem_List(disk, false);
    CHECK(asArray_GetSize(names) == 2 && asFileSystem_RemoveDir(disk, "../data") < 0);
    CHECK(asFileSystem_DeleteFile(disk, "a") + asFileSystem_DeleteFile(disk, "c") +
              asFileSystem_RemoveDir(disk, "../data") ==
          0);
    CHECK(asBuiltIn_Release(names) + asBuiltIn_Release(file) + asBuiltIn_Release(disk) == 0);
}

static asUINT now;
static asIScheduler *scheduler;

static asUINT clockNow(void) { return now; }

static void nap(void) {
    asScheduler_SetSleeping(scheduler, asGetActiveContext(), 10);
    asScheduler_NextCoRoutine(scheduler);
    asContext_Suspend(asGetActiveContext());
}

static const char *trace(void) { return asString_GetData(engine, global("trace"), NULL); }

static void testScheduler(void) {
    OK(asLibrary_RegisterCoRoutines(engine));
    OK(asLibrary_RegisterSleep(engine));
    OK(registerFunction("void nap()", asFUNCTION(nap)));
    build("string trace; void side(dictionary@ d) { trace += string(d['tag']); yield(); trace += 'S'; }"
          "int lead() { createCoRoutine(side, {{'tag', 's'}}); trace += 'l'; yield(); sleep(5); trace += "
          "'L'; return 4; }"
          "void first() { nap(); throw('late'); } void second() { trace += '2'; } void forever() { for (;;) "
          "yield(); }");
    scheduler = asScheduler_Create();
    asScheduler_SetClock(scheduler, clockNow);
    asIScriptContext *kept = asScheduler_AddContext(scheduler, function("lead"), true);
    for (int tick = 0; tick < 6; tick++) CHECK(asScheduler_Tick(scheduler) == 1);
    SAME(trace(), "ls");
    now = 5;
    CHECK(asScheduler_Tick(scheduler) == 1 && asScheduler_Tick(scheduler) == 0 &&
          asContext_GetReturnDWord(kept) == 4);
    asEngine_ReturnContext(engine, kept);

    CHECK(asScheduler_AddCoRoutine(scheduler, asScheduler_AddContext(scheduler, function("first"), false),
                                   function("second")));
    CHECK(asScheduler_Tick(scheduler) + asScheduler_Tick(scheduler) == 2 && !strcmp(trace(), "lsLS"));
    now = 15;
    CHECK(asScheduler_Tick(scheduler) == 1 && !strcmp(trace(), "lsLS2") && asScheduler_Tick(scheduler) == 0 &&
          said("uncaught exception: late"));
    CHECK(asScheduler_AddContext(scheduler, function("forever"), false) && asScheduler_Tick(scheduler) == 1);
    asScheduler_AbortAll(scheduler);
    CHECK(asScheduler_Tick(scheduler) == 0 && asScheduler_AddContext(scheduler, function("forever"), false));
    asScheduler_Destroy(scheduler);
}

static int include(const char *name, const char *from, asIBuilder *builder, void *code) {
    return strcmp(from, "main") ? -1 : asBuilder_AddSectionFromMemory(builder, name, code, 0, 0);
}

static int pragma(const char *text, asIBuilder *builder, void *unused) {
    return (void)unused, asBuilder_DefineWord(builder, text + 1);
}

static void testBuilder(void) {
    asIBuilder *builder = asBuilder_Create();
    CHECK(asBuilder_BuildModule(builder) == asNO_MODULE);
    OK(asBuilder_StartNewModule(builder, engine, "built"));
    CHECK(asBuilder_AddSectionFromFile(builder, "none.as") < 0 && said("does not exist") &&
          asBuilder_BuildModule(builder) < 0);

    OK(asBuilder_StartNewModule(builder, engine, "built"));
    module = asBuilder_GetModule(builder);
    asBuilder_SetIncludeCallback(builder, include, "#if FAST\n[tuned] int speed = 9;\n#endif");
    asBuilder_SetPragmaCallback(builder, pragma, NULL);
    const char *script = "#pragma FAST\n#include 'part'\n#if SLOW\nnonsense\n#endif\n"
                         "[a][range [1, 2]] class C { int x; [shown] int y; [one] void f(int) {} [two] void "
                         "f() {} [both] int p { get { return 0; } set {} } }";
    CHECK(asBuilder_AddSectionFromMemory(builder, "main", script, 0, 0) == 1 &&
          asBuilder_AddSectionFromMemory(builder, "part", "", 0, 0) == 0);
    OK(asBuilder_BuildModule(builder));
    CHECK(asBuilder_GetSectionCount(builder) == 2 && !strcmp(asBuilder_GetSectionName(builder, 1), "part") &&
          *(int *)global("speed") == 9);
    SAME(asBuilder_GetMetadataForVar(builder, 0, 0), "tuned");
    SAME(asBuilder_GetMetadataForType(builder, typeId("C"), 1), "range [1, 2]");
    SAME(asBuilder_GetMetadataForTypeProperty(builder, typeId("C"), 1, 0), "shown");
    SAME(
        asBuilder_GetMetadataForFunction(builder, asTypeInfo_GetMethodByDecl(type("C"), "void f()", true), 0),
        "two");
    SAME(asBuilder_GetMetadataForFunction(builder, asTypeInfo_GetMethodByName(type("C"), "set_p", true), 0),
         "both");
    CHECK(!asBuilder_GetMetadataForType(builder, typeId("C"), 2) &&
          !asBuilder_GetMetadataForTypeProperty(builder, typeId("C"), 0, 0));

    /* What the SDK's builder overlooks. */
    OK(asBuilder_StartNewModule(builder, engine, "lenient"));
    script = "#define OWN\n#pragma LATE\n#if LATE\nnonsense\n#endif\n#if VERSION == 2\nnonsense\n#endif\n"
             "[#1#if FAST,2#endif#if SLOW,3]#endif] int kept;\n#if FAST\n#if SLOW\nnonsense";
    OK(asBuilder_AddSectionFromMemory(builder, "main", script, 0, 0));
    OK(asBuilder_BuildModule(builder));
    const char *metadata = asBuilder_GetMetadataForVar(builder, 0, 0);
    CHECK(strstr(metadata, "#1") && strstr(metadata, ",2") && !strstr(metadata, ",3"));

    OK(asBuilder_StartNewModule(builder, engine, "next"));
    OK(asBuilder_AddSectionFromMemory(builder, "main", "#if OWN || !LATE\nnonsense\n#endif\nint x;", 0, 0));
    OK(asBuilder_BuildModule(builder));
    CHECK(asBuilder_AddSectionFromMemory(builder, "more", "#if VERSION < 2\n#else\n#endif", 0, 0) < 0 &&
          said("found '<'"));

    asBuilder_FollowSdk(builder);
    OK(asBuilder_StartNewModule(builder, engine, "incomplete"));
    CHECK(asBuilder_AddSectionFromFile(builder, "none.as") < 0 && said("does not exist"));
    OK(asBuilder_AddSectionFromMemory(builder, "main", "int x;", 0, 0));
    OK(asBuilder_BuildModule(builder));

    asBuilder_DisableMetadata(builder);
    OK(asBuilder_StartNewModule(builder, engine, "plain"));
    OK(asBuilder_AddSectionFromMemory(builder, "main", "[saved] int x;", 0, 0));
    CHECK(asBuilder_BuildModule(builder) < 0 && said("'['"));
    asBuilder_Destroy(builder);
}

int main(void) {
    testDates();
    start();
    testFiles();
    testScheduler();
    testBuilder();
    finish();
    return 0;
}
