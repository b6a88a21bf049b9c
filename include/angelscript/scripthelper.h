// Small conveniences: running a string, comparing objects, describing an exception.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTHELPER_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTHELPER_H
#define SCRIPTHELPER_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_string.h"
#include "../angelscript_rs/addon_config.h"

#include "../angelscript_rs/hide_macros.h"

#include <sstream>

BEGIN_AS_NAMESPACE

namespace as_detail {

// The host's context, or else one of the engine's that goes back also when a callback throws.
class Runner {
public:
    Runner(asIScriptEngine *engine, asIScriptContext *hosts)
        : context(hosts ? hosts : engine->RequestContext()), lender(hosts ? nullptr : engine) {}
    Runner(const Runner &) = delete;
    ~Runner() {
        // An exception is under way, and of several the host gets the first.
        AS_RS_TRY { giveBack(); }
        AS_RS_CATCH {}
    }

    void giveBack() {
        asIScriptEngine *engine = lender;
        lender = nullptr;
        if (engine) engine->ReturnContext(context);
    }

    asIScriptContext *const context;

private:
    asIScriptEngine *lender;
};

struct HeldFunction {
    ~HeldFunction() {
        AS_RS_TRY { release(); }
        AS_RS_CATCH {}
    }

    void release() {
        asIScriptFunction *held = function;
        function = nullptr;
        if (held) held->Release();
    }

    asIScriptFunction *function;
};

// Calls `left.name(right)`, which must take the type by reference and return `resultTypeId`.
inline int callComparison(asIScriptEngine *engine, void *left, void *right, int typeId, const char *name,
                          int resultTypeId, int &result) {
    asITypeInfo *type = engine->GetTypeInfoById(typeId);
    for (asUINT index = 0; type && index < type->GetMethodCount(); index++) {
        asIScriptFunction *method = type->GetMethodByIndex(index);
        int paramTypeId = 0;
        asDWORD paramFlags = 0, resultFlags = 0;
        if (std::strcmp(method->GetName(), name) != 0 || method->GetParamCount() != 1) continue;
        method->GetParam(0, &paramTypeId, &paramFlags);
        if (paramTypeId != typeId || !(paramFlags & asTM_INREF)) continue;
        if (method->GetReturnTypeId(&resultFlags) != resultTypeId || resultFlags != asTM_NONE) continue;

        Runner runner(engine, nullptr);
        asIScriptContext *context = runner.context;
        context->Prepare(method);
        context->SetObject(left);
        context->SetArgAddress(0, right);
        const bool finished = context->Execute() == asEXECUTION_FINISHED;
        if (finished) result = static_cast<int>(context->GetReturnDWord());
        context->Unprepare();
        runner.giveBack();
        return finished ? asSUCCESS : asERROR;
    }
    return asERROR;
}

// Moves a finished call's result to the host's variable of that type.
inline void takeResult(asIScriptContext *context, void *result, int typeId) {
    asIScriptEngine *engine = context->GetEngine();
    if (typeId & asTYPEID_OBJHANDLE) {
        void *object = context->GetReturnObject();
        engine->AddRefScriptObject(object, engine->GetTypeInfoById(typeId));
        *static_cast<void **>(result) = object;
    } else if (typeId & asTYPEID_MASK_OBJECT) {
        engine->AssignScriptObject(result, context->GetReturnObject(), engine->GetTypeInfoById(typeId));
    } else {
        std::memcpy(result, context->GetAddressOfReturnValue(),
                    static_cast<size_t>(engine->GetSizeOfPrimitiveType(typeId)));
    }
}

inline const char *orEmpty(const char *text) { return text ? text : ""; }

}  // namespace as_detail

// By the type's opCmp.
inline int CompareRelation(asIScriptEngine *engine, void *left, void *right, int typeId, int &result) {
    return as_detail::callComparison(engine, left, right, typeId, "opCmp", asTYPEID_INT32, result);
}

// By the type's opEquals, or else its opCmp.
inline int CompareEquality(asIScriptEngine *engine, void *left, void *right, int typeId, bool &result) {
    int answer = 0;
    if (as_detail::callComparison(engine, left, right, typeId, "opEquals", asTYPEID_BOOL, answer) >= 0)
        result = answer != 0;
    else if (CompareRelation(engine, left, right, typeId, answer) >= 0)
        result = answer == 0;
    else
        return asERROR;
    return asSUCCESS;
}

// Runs statements as the body of a function that returns `resultTypeId`, in the scope of `module`.
// Returns a compiler's error code, or one of asEContextState.
inline int ExecuteString(asIScriptEngine *engine, const char *code, void *result, int resultTypeId,
                         asIScriptModule *module = nullptr, asIScriptContext *context = nullptr) {
    const char *resultType = engine->GetTypeDeclaration(resultTypeId, true);
    if (!code || !resultType) return asINVALID_ARG;
    const std::string source = std::string(resultType) + " ExecuteString() {\n" + code + "\n;}";
    if (!module) module = engine->GetModule("ExecuteString", asGM_ALWAYS_CREATE);

    as_detail::HeldFunction held = {nullptr};
    int status = module->CompileFunction("ExecuteString", source.c_str(), -1, 0, &held.function);
    if (status < 0) return status;
    as_detail::Runner runner(engine, context);
    status = runner.context->Prepare(held.function);
    if (status >= 0) status = runner.context->Execute();
    if (status == asEXECUTION_FINISHED && result && resultTypeId != asTYPEID_VOID)
        as_detail::takeResult(runner.context, result, resultTypeId);
    held.release();
    runner.giveBack();
    return status;
}

inline int ExecuteString(asIScriptEngine *engine, const char *code, asIScriptModule *module = nullptr,
                         asIScriptContext *context = nullptr) {
    return ExecuteString(engine, code, nullptr, asTYPEID_VOID, module, context);
}

// Empty unless the context ended with an exception.
inline std::string GetExceptionInfo(asIScriptContext *context, bool showStack = false) {
    using as_detail::orEmpty;
    if (context->GetState() != asEXECUTION_EXCEPTION) return "";
    const asIScriptFunction *raiser = context->GetExceptionFunction();
    const char *section = nullptr;
    int row = context->GetExceptionLineNumber(nullptr, &section);
    std::ostringstream text;
    text << "func: " << orEmpty(raiser ? raiser->GetDeclaration() : nullptr)
         << "\nmodl: " << orEmpty(raiser ? raiser->GetModuleName() : nullptr)
         << "\nsect: " << orEmpty(section) << "\nline: " << row << "\ndesc: " << context->GetExceptionString()
         << "\n";
    if (!showStack) return text.str();

    text << "--- call stack ---\n";
    for (asUINT level = 1; level < context->GetCallstackSize(); level++) {
        const asIScriptFunction *caller = context->GetFunction(level);
        row = context->GetLineNumber(level, nullptr, &section);
        if (!caller)
            text << "{...script engine...}\n";
        else if (caller->GetFuncType() == asFUNC_SCRIPT)
            text << orEmpty(section) << " (" << row << "): " << caller->GetDeclaration() << "\n";
        else
            text << "{...application...}: " << caller->GetDeclaration() << "\n";
    }
    return text.str();
}

// `throw` and `getExceptionInfo`. The string must be registered.
inline void RegisterExceptionRoutines(asIScriptEngine *engine) {
    as_detail::useStdString(engine);
    as_detail::call(engine)->asLibrary_RegisterExceptionRoutines(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
