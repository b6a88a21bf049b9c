// Loads scripts from files, with #include, #if, #pragma and [metadata].
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTBUILDER_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTBUILDER_H
#define SCRIPTBUILDER_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

#include <algorithm>
#include <cctype>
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

// A copy shares the sections and the metadata of its source, until either starts a new module.
class CScriptBuilder {
public:
    CScriptBuilder() {}

    int StartNewModule(asIScriptEngine *owner, const char *name) {
        if (!owner) return asINVALID_ARG;
        engine = owner;
        // A callback that starts a module must not free the builder that called it.
        if (!shared || !shared->callbacksRunning) shared = std::make_shared<Shared>(as_detail::apiOf(owner));
        const int result = call()->asBuilder_StartNewModule(builder(), owner, name);
        module = call()->asBuilder_GetModule(builder());
        return result;
    }

    // These two return 1, or 0 if the section was added before. A file's section is its absolute path.
    int AddSectionFromFile(const char *path) {
        if (!builder()) return asNO_MODULE;
        if (!path) return asINVALID_ARG;
        return call()->asBuilder_AddSectionFromFile(prepared(), absolute(path).c_str());
    }
    int AddSectionFromMemory(const char *name, const char *code, unsigned int length = 0,
                             int lineOffset = 0) {
        if (!builder()) return asNO_MODULE;
        return call()->asBuilder_AddSectionFromMemory(prepared(), name, code, length, lineOffset);
    }

    int BuildModule() { return builder() ? call()->asBuilder_BuildModule(builder()) : int(asNO_MODULE); }

    asIScriptEngine *GetEngine() { return engine; }
    asIScriptModule *GetModule() { return module; }

    void SetIncludeCallback(INCLUDECALLBACK_t callback, void *userParam) {
        onInclude = callback;
        includeParam = userParam;
    }
    void SetPragmaCallback(PRAGMACALLBACK_t callback, void *userParam) {
        onPragma = callback;
        pragmaParam = userParam;
    }
    void DefineWord(const char *word) {
        if (word) definedWords.insert(word);
        // The section that is being added may yet include files.
        if (shared && shared->callbacksRunning) prepared();
    }

    unsigned int GetSectionCount() const {
        return builder() ? call()->asBuilder_GetSectionCount(builder()) : 0;
    }
    std::string GetSectionName(unsigned int index) const {
        const char *name = builder() ? call()->asBuilder_GetSectionName(builder(), index) : nullptr;
        return name ? name : "";
    }

    std::vector<std::string> GetMetadataForType(int typeId) {
        return blocks(&asSApi::asBuilder_GetMetadataForType, typeId);
    }
    std::vector<std::string> GetMetadataForFunc(asIScriptFunction *function) {
        return blocks(&asSApi::asBuilder_GetMetadataForFunction, function);
    }
    std::vector<std::string> GetMetadataForVar(int index) {
        return blocks(&asSApi::asBuilder_GetMetadataForVar, static_cast<asUINT>(index));
    }
    std::vector<std::string> GetMetadataForTypeProperty(int typeId, int index) {
        return blocks(&asSApi::asBuilder_GetMetadataForTypeProperty, typeId, static_cast<asUINT>(index));
    }
    std::vector<std::string> GetMetadataForTypeMethod(int typeId, asIScriptFunction *method) {
        // An inherited method has its metadata in the class that declares it.
        const asITypeInfo *owner = method ? method->GetObjectType() : nullptr;
        const bool isOwn = owner && ((owner->GetTypeId() ^ typeId) & asTYPEID_MASK_SEQNBR) == 0;
        return isOwn ? GetMetadataForFunc(method) : std::vector<std::string>();
    }

protected:
    asIScriptEngine *engine = nullptr;
    asIScriptModule *module = nullptr;
    // A word that is erased here counts until the next module starts.
    std::set<std::string> definedWords;

private:
    // The library's builder for one module.
    struct Shared {
        explicit Shared(const asSApi &functions) : api(&functions), builder(functions.asBuilder_Create()) {
            api->asBuilder_FollowSdk(builder);
#if AS_PROCESS_METADATA != 1
            api->asBuilder_DisableMetadata(builder);
#endif
        }
        Shared(const Shared &) = delete;
        ~Shared() { api->asBuilder_Destroy(builder); }

        const asSApi *api;
        asIBuilder *builder;
        std::set<std::string> knownWords;
        int callbacksRunning = 0;
    };

    struct InCallback {
        explicit InCallback(CScriptBuilder &owner) : count(owner.shared->callbacksRunning) { count++; }
        ~InCallback() { count--; }
        int &count;
    };

    asIBuilder *builder() const { return shared ? shared->builder : nullptr; }
    as_detail::Call call() const { return as_detail::Call(*shared->api); }

    static std::string absolute(std::string path) {
        for (char &letter : path) letter = letter == '\\' ? '/' : letter;
#if defined(__unix__) || defined(__APPLE__)
        char folder[4096];
        if (path[0] != '/' && getcwd(folder, sizeof folder)) return std::string(folder) + "/" + path;
#endif
        return path;
    }

    static int include(const char *name, const char *from, asIBuilder *, void *self) {
        CScriptBuilder &owner = *static_cast<CScriptBuilder *>(self);
        const InCallback running(owner);
        AS_RS_TRY { return owner.onInclude(name, from, &owner, owner.includeParam); }
        AS_RS_CATCH { as_detail::handOver(*owner.shared->api, nullptr); }
        return asERROR;
    }

    static int pragma(const char *text, asIBuilder *, void *self) {
        CScriptBuilder &owner = *static_cast<CScriptBuilder *>(self);
        const InCallback running(owner);
        AS_RS_TRY { return owner.onPragma(text, owner, owner.pragmaParam); }
        AS_RS_CATCH { as_detail::handOver(*owner.shared->api, nullptr); }
        return asERROR;
    }

    // The library's builder, with this one's words and callbacks.
    asIBuilder *prepared() {
        for (const std::string &word : definedWords)
            if (shared->knownWords.insert(word).second) call()->asBuilder_DefineWord(builder(), word.c_str());
        call()->asBuilder_SetIncludeCallback(builder(), onInclude ? include : nullptr, this);
        call()->asBuilder_SetPragmaCallback(builder(), onPragma ? pragma : nullptr, this);
        return builder();
    }

    template <class Getter, class... Keys> std::vector<std::string> blocks(Getter get, Keys... keys) {
        std::vector<std::string> texts;
        if (!builder()) return texts;
        while (const char *text = (shared->api->*get)(builder(), keys..., static_cast<asUINT>(texts.size())))
            texts.push_back(text);
        return texts;
    }

    std::shared_ptr<Shared> shared;
    INCLUDECALLBACK_t onInclude = nullptr;
    void *includeParam = nullptr;
    PRAGMACALLBACK_t onPragma = nullptr;
    void *pragmaParam = nullptr;
};

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
