// Makes COUNT things of one KIND, and prints the CPU seconds and the bytes of memory that it took.
#include <angelscript.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <string>

#ifdef AS_USE_NAMESPACE
using namespace AngelScript;
#endif

namespace {

const char *const kScript = R"(
class Node { Node@ next; }
Node@ head;
void grow(int count) {
    for (int i = 0; i < count; i++) {
        Node node;
        @node.next = head;
        @head = node;
    }
}
void wait(int) { yield(); }
)";

int twice(int value) { return 2 * value; }
void yield() { asGetActiveContext()->Suspend(); }

double peakBytes() {
    std::ifstream status("/proc/self/status");
    std::string field;
    while (status >> field && field != "VmHWM:") {
    }
    double kibibytes = 0;
    status >> kibibytes;
    return kibibytes * 1024;
}

bool build(asIScriptModule *module, const std::string &source) {
    return module->AddScriptSection("bench", source.data(), source.size()) >= 0 && module->Build() >= 0;
}

int call(asIScriptFunction *function, int argument) {
    asIScriptContext *context = function->GetEngine()->CreateContext();
    context->Prepare(function);
    context->SetArgDWord(0, argument);
    return context->Execute();
}

bool make(asIScriptModule *module, const std::string &kind, int count) {
    asIScriptEngine *engine = module->GetEngine();
    if (kind == "objects")
        return call(module->GetFunctionByName("grow"), count) == asEXECUTION_FINISHED &&
               engine->GarbageCollect(asGC_FULL_CYCLE) >= 0;
    std::string source;
    bool isWell = true;
    for (int i = 0; isWell && i < count; i++) {
        const std::string name = "Thing" + std::to_string(i);
        if (kind == "contexts")
            isWell = call(module->GetFunctionByName("wait"), 0) == asEXECUTION_SUSPENDED;
        else if (kind == "functions")
            isWell = engine->RegisterGlobalFunction(("int " + name + "(int)").c_str(), asFUNCTION(twice),
                                                    asCALL_CDECL) >= 0;
        else if (i % 4 == 0)
            source += "class " + name + " {\n  int size;\n  int grown(" + name +
                      "@ by) { return size + by.size; }\n}\n";
    }
    return isWell && (source.empty() || build(module, source));
}

}  // namespace

int main(int argumentCount, char **arguments) {
    if (argumentCount != 3)
        return std::fputs("usage: scaling lines|functions|objects|contexts COUNT\n", stderr), 2;
    asIScriptEngine *engine = asCreateScriptEngine();
    engine->RegisterGlobalFunction("void yield()", asFUNCTION(yield), asCALL_CDECL);
    asIScriptModule *module = engine->GetModule("bench", asGM_ALWAYS_CREATE);
    if (!build(module, kScript)) return 1;
    const double bytesBefore = peakBytes();
    const std::clock_t start = std::clock();
    const bool isWell = make(module, arguments[1], std::atoi(arguments[2]));
    std::printf("%f %f\n", double(std::clock() - start) / CLOCKS_PER_SEC, peakBytes() - bytesBefore);
    return isWell ? 0 : 1;
}
