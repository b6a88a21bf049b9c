// What the add-on headers share. Private to them.
#ifndef ANGELSCRIPT_RS_ADDON_SUPPORT_H
#define ANGELSCRIPT_RS_ADDON_SUPPORT_H

#include <angelscript.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <new>
#include <string>
#include <vector>

#if defined(AS_USE_ACCESSORS) && AS_USE_ACCESSORS == 1
#error "These add-ons have length(), not a length property. Compile the SDK add-ons to get one."
#endif

BEGIN_AS_NAMESPACE

namespace as_detail {

// The library's object itself, seen through a class without data. It is counted by the library,
// so it can be neither a variable nor a copy.
template <class Handle> class BuiltIn {
public:
    BuiltIn(const BuiltIn &) = delete;

    int AddRef() const { return asBuiltIn_AddRef(this); }
    int Release() const { return asBuiltIn_Release(this); }
    int GetRefCount() const { return asBuiltIn_GetRefCount(this); }

protected:
    BuiltIn() {}
    ~BuiltIn() {}

    Handle *self() const { return reinterpret_cast<Handle *>(const_cast<BuiltIn *>(this)); }
    asITypeInfo *type() const { return asBuiltIn_GetType(this); }
    asIScriptEngine *engine() const { return asTypeInfo_GetEngine(type()); }
};

// `new T(...)` allocates before the constructor learns the engine. So it takes the engine of the
// running script, or else the living engine that registered T last.
template <class T> class EngineForNew {
public:
    static void add(asIScriptEngine *engine) {
        std::lock_guard<std::mutex> lock(list().mutex);
        list().engines.push_back(engine);
        engine->SetUserData(engine, key());
        engine->SetEngineUserDataCleanupCallback(remove, key());
    }

    template <class Handle> static void *create(Handle *(*make)(asIScriptEngine *)) {
        asIScriptContext *context = asGetActiveContext();
        if (context && context->GetEngine()->GetUserData(key())) return make(context->GetEngine());
        std::lock_guard<std::mutex> lock(list().mutex);
        return list().engines.empty() ? nullptr : make(list().engines.back());
    }

private:
    struct List {
        std::mutex mutex;
        std::vector<asIScriptEngine *> engines;
    };

    // Never destroyed, because an engine may be released by a static destructor.
    static List &list() {
        static List *const engines = new List();
        return *engines;
    }

    static asPWORD key() { return reinterpret_cast<asPWORD>(&list()); }

    static void remove(asIScriptEngine *engine) {
        std::lock_guard<std::mutex> lock(list().mutex);
        std::vector<asIScriptEngine *> &engines = list().engines;
        engines.erase(std::remove(engines.begin(), engines.end(), engine), engines.end());
    }
};

// How the library works on std::string.
struct StdString {
    typedef std::string String;

    static asSHostString table() {
        asSHostString functions = {sizeof(String), -1,     -1,      view,  construct,
                                   destruct,       append, replace, resize};
        findOffsets(functions);
        return functions;
    }

private:
    static String &at(void *string) { return *static_cast<String *>(string); }
    static const char *text(const uint8_t *bytes) { return reinterpret_cast<const char *>(bytes); }

    // No exception may pass through the library.
    template <class Work> static bool attempt(Work work) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
        try {
            work();
        } catch (...) {
            return false;
        }
#else
        work();
#endif
        return true;
    }

    static const uint8_t *view(const void *string, size_t *length) {
        *length = static_cast<const String *>(string)->size();
        return reinterpret_cast<const uint8_t *>(static_cast<const String *>(string)->data());
    }

    static bool construct(void *room, const uint8_t *first, size_t firstLength, const uint8_t *second,
                          size_t secondLength) {
        if (secondLength == 0)
            return attempt(
                [&] { firstLength ? new (room) String(text(first), firstLength) : new (room) String(); });
        String *joined = new (room) String();
        if (attempt([&] {
                joined->reserve(firstLength + secondLength);
                joined->append(text(first), firstLength).append(text(second), secondLength);
            }))
            return true;
        destruct(room);
        return false;
    }

    static void destruct(void *string) { at(string).~String(); }

    static bool append(void *string, const uint8_t *bytes, size_t length) {
        return attempt([&] { at(string).append(text(bytes), length); });
    }

    static bool replace(void *string, size_t start, size_t count, const uint8_t *bytes, size_t length) {
        return attempt([&] { at(string).replace(start, count, text(bytes), length); });
    }

    static bool resize(void *string, size_t length) {
        return attempt([&] { at(string).resize(length); });
    }

    // libstdc++ keeps the address and the length in its first two words, for short strings too.
    static void findOffsets(asSHostString &functions) {
#if defined(__GLIBCXX__) && _GLIBCXX_USE_CXX11_ABI
        functions.dataOffset = 0;
        functions.lengthOffset = sizeof(char *);
#else
        (void)functions;
#endif
    }
};

// For a part that needs strings, if the host has registered std::string by itself.
inline void useStdString(asIScriptEngine *engine) {
    const asSHostString table = StdString::table();
    asLibrary_UseHostString(engine, &table);
}

}  // namespace as_detail

END_AS_NAMESPACE

#endif
