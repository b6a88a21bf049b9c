// Loads scripts from files, with #include, #if, #pragma and [metadata].
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTBUILDER_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTBUILDER_H

#include <angelscript.h>

#include <map>
#include <memory>
#include <set>
#include <string.h>
#include <string>
#include <vector>

#if defined(__unix__) || defined(__APPLE__)
#include <unistd.h>
#endif

#ifndef AS_PROCESS_METADATA
#define AS_PROCESS_METADATA 1
#endif

BEGIN_AS_NAMESPACE

class CScriptBuilder;

// A negative result of either is an error.
typedef int (*INCLUDECALLBACK_t)(const char *include, const char *from, CScriptBuilder *builder,
                                 void *userParam);
typedef int (*PRAGMACALLBACK_t)(const std::string &pragmaText, CScriptBuilder &builder, void *userParam);

// Copies share one builder.
class CScriptBuilder {
public:
    CScriptBuilder() : builder(asBuilder_Create(), asBuilder_Destroy) {}

    int StartNewModule(asIScriptEngine *owner, const char *name) {
        engine = owner;
        return asBuilder_StartNewModule(builder.get(), owner, name);
    }

    // These two return 1, or 0 if the section was added before. A file's section is its absolute path.
    int AddSectionFromFile(const char *path) {
        return path ? asBuilder_AddSectionFromFile(withCallbacks(), absolute(path).c_str())
                    : int(asINVALID_ARG);
    }
    int AddSectionFromMemory(const char *name, const char *code, unsigned int length = 0,
                             int lineOffset = 0) {
        return asBuilder_AddSectionFromMemory(withCallbacks(), name, code, length, lineOffset);
    }

    int BuildModule() { return asBuilder_BuildModule(builder.get()); }

    asIScriptEngine *GetEngine() { return engine; }
    asIScriptModule *GetModule() { return asBuilder_GetModule(builder.get()); }

    void SetIncludeCallback(INCLUDECALLBACK_t callback, void *userParam) {
        onInclude = callback;
        includeParam = userParam;
    }
    void SetPragmaCallback(PRAGMACALLBACK_t callback, void *userParam) {
        onPragma = callback;
        pragmaParam = userParam;
    }
    void DefineWord(const char *word) { asBuilder_DefineWord(builder.get(), word); }

    unsigned int GetSectionCount() const { return asBuilder_GetSectionCount(builder.get()); }
    std::string GetSectionName(unsigned int index) const {
        const char *name = asBuilder_GetSectionName(builder.get(), index);
        return name ? name : "";
    }

    std::vector<std::string> GetMetadataForType(int typeId) {
        return blocks(asBuilder_GetMetadataForType, typeId);
    }
    std::vector<std::string> GetMetadataForFunc(asIScriptFunction *function) {
        return blocks(asBuilder_GetMetadataForFunction, function);
    }
    std::vector<std::string> GetMetadataForVar(int index) {
        return blocks(asBuilder_GetMetadataForVar, static_cast<asUINT>(index));
    }
    std::vector<std::string> GetMetadataForTypeProperty(int typeId, int index) {
        return blocks(asBuilder_GetMetadataForTypeProperty, typeId, static_cast<asUINT>(index));
    }
    std::vector<std::string> GetMetadataForTypeMethod(int, asIScriptFunction *method) {
        return GetMetadataForFunc(method);
    }

private:
    static std::string absolute(const char *path) {
#if defined(__unix__) || defined(__APPLE__)
        char folder[4096];
        if (path[0] != '/' && getcwd(folder, sizeof folder)) return std::string(folder) + "/" + path;
#endif
        return path;
    }

    static int include(const char *name, const char *from, asIBuilder *, void *self) {
        CScriptBuilder &owner = *static_cast<CScriptBuilder *>(self);
        return owner.onInclude(name, from, &owner, owner.includeParam);
    }

    static int pragma(const char *text, asIBuilder *, void *self) {
        CScriptBuilder &owner = *static_cast<CScriptBuilder *>(self);
        return owner.onPragma(text, owner, owner.pragmaParam);
    }

    asIBuilder *withCallbacks() {
        asBuilder_SetIncludeCallback(builder.get(), onInclude ? include : nullptr, this);
        asBuilder_SetPragmaCallback(builder.get(), onPragma ? pragma : nullptr, this);
        return builder.get();
    }

    template <class Getter, class... Keys> std::vector<std::string> blocks(Getter get, Keys... keys) {
        std::vector<std::string> texts;
        while (const char *text = get(builder.get(), keys..., static_cast<asUINT>(texts.size())))
            texts.push_back(text);
        return texts;
    }

    std::shared_ptr<asIBuilder> builder;
    asIScriptEngine *engine = nullptr;
    INCLUDECALLBACK_t onInclude = nullptr;
    void *includeParam = nullptr;
    PRAGMACALLBACK_t onPragma = nullptr;
    void *pragmaParam = nullptr;
};

END_AS_NAMESPACE

#endif
