// The script types 'dictionary' and 'dictionaryValue'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTDICTIONARY_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTDICTIONARY_H
#define SCRIPTDICTIONARY_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_string.h"
#include "scriptarray.h"

#include "../angelscript_rs/hide_macros.h"

#include <atomic>
#include <memory>
#include <unordered_map>
#include <vector>

typedef std::string dictKey_t;

BEGIN_AS_NAMESPACE

class CScriptDictValue {
public:
    CScriptDictValue() : value() {}
    CScriptDictValue(asIScriptEngine *engine) : value() {
        if (engine) as_detail::rememberedApi(&as_detail::apiOf(engine));
    }
    CScriptDictValue(asIScriptEngine *engine, void *address, int typeId) : value() {
        Set(engine, address, typeId);
    }

    void Set(asIScriptEngine *engine, void *address, int typeId) { value.set(engine, address, typeId); }
    void Set(asIScriptEngine *engine, const asINT64 &number) { value.set(engine, &number, asTYPEID_INT64); }
    void Set(asIScriptEngine *engine, const double &number) { value.set(engine, &number, asTYPEID_DOUBLE); }
    void Set(asIScriptEngine *, CScriptDictValue &other) { *this = other; }

    bool Get(asIScriptEngine *engine, void *address, int typeId) const {
        return value.get(engine, address, typeId, true);
    }
    bool Get(asIScriptEngine *engine, asINT64 &number) const { return Get(engine, &number, asTYPEID_INT64); }
    bool Get(asIScriptEngine *engine, double &number) const { return Get(engine, &number, asTYPEID_DOUBLE); }

    // The forms of 2.39.
    void Set(void *address, int typeId) { store(address, typeId); }
    void Set(const asINT64 &number) { store(&number, asTYPEID_INT64); }
    void Set(const double &number) { store(&number, asTYPEID_DOUBLE); }
    void Set(CScriptDictValue &other) { *this = other; }

    bool Get(void *address, int typeId) const {
        asIScriptEngine *engine = engineOf(typeId);
        return engine && Get(engine, address, typeId);
    }
    bool Get(asINT64 &number) const { return Get(&number, asTYPEID_INT64); }
    bool Get(double &number) const { return Get(&number, asTYPEID_DOUBLE); }

    const void *GetAddressOfValue() const { return value.address(); }
    int GetTypeId() const { return value.typeId(); }
    void FreeValue(asIScriptEngine * = nullptr) { value.clear(); }
    void ReleaseReferences(asIScriptEngine *) { value.clear(); }
    void EnumReferences(asIScriptEngine *) { value.enumReferences(); }

private:
    // A value has no room for its engine, and a type id means another type in another one.
    asIScriptEngine *engineOf(int typeId) const {
        if (value.type()) return value.type()->GetEngine();
        const asSApi *functions = as_detail::anyApi();
        if (!functions) return nullptr;
        if (asIScriptContext *context = functions->asGetActiveContext()) return context->GetEngine();
        asIScriptEngine *last = functions->asDictionary_GetRecentEngine(0);
        if (typeId <= asTYPEID_DOUBLE || !functions->asDictionary_GetRecentEngine(1)) return last;
        last->WriteMessage("", 0, 0, asMSGTYPE_ERROR,
                           "with several engines, pass the engine to CScriptDictValue's Set and Get");
        return nullptr;
    }
    void store(const void *address, int typeId) {
        if (asIScriptEngine *engine = engineOf(typeId)) value.set(engine, address, typeId);
    }

    as_detail::Variant value;
};

class CScriptDictionary : public as_detail::BuiltIn<asIDictionary> {
public:
    // Other keys may be deleted during a walk. One that is added may be left out.
    class CIterator {
    public:
        void operator++() {
            // Deleting a key moves another to its place, so the walk follows a list of its own.
            if (!ahead) listKeysAhead();
            while (next < ahead->size() && !dictionary->Exists((*ahead)[next])) next++;
            atEnd = next == ahead->size();
            key = atEnd ? dictKey_t() : (*ahead)[next++];
        }
        void operator++(int) { ++*this; }
        CIterator &operator*() { return *this; }
        bool operator==(const CIterator &other) const { return atEnd == other.atEnd && key == other.key; }
        bool operator!=(const CIterator &other) const { return !(*this == other); }

        // The text is good until the key is deleted.
        const dictKey_t &GetKey() const {
            const asSHostString type = as_detail::StdString::table();
            const void *kept =
                dictionary->api().asDictionary_GetHostKey(dictionary->self(), key.data(), key.size(), &type);
            return kept ? *static_cast<const dictKey_t *>(kept) : key;
        }
        int GetTypeId() const { return item().GetTypeId(); }
        bool GetValue(asINT64 &number) const { return item().Get(dictionary->engine(), number); }
        bool GetValue(double &number) const { return item().Get(dictionary->engine(), number); }
        bool GetValue(void *address, int typeId) const {
            return item().Get(dictionary->engine(), address, typeId);
        }
        const void *GetAddressOfValue() const { return item().GetAddressOfValue(); }

    private:
        friend class CScriptDictionary;

        CIterator(const CScriptDictionary *owner, asUINT position)
            : dictionary(owner), start(position), atEnd(position >= owner->GetSize()) {
            if (!atEnd) key = keyAt(position);
        }
        dictKey_t keyAt(asUINT position) const {
            const char *bytes = "";
            size_t length = 0;
            dictionary->api().asDictionary_GetItem(dictionary->self(), position, &bytes, &length);
            return length ? dictKey_t(bytes, length) : dictKey_t();
        }
        void listKeysAhead() {
            ahead = std::make_shared<std::vector<dictKey_t>>();
            for (asUINT position = start; position < dictionary->GetSize(); position++) {
                ahead->push_back(keyAt(position));
                if (ahead->back() == key) ahead->pop_back();
            }
        }
        const CScriptDictValue &item() const {
            static const CScriptDictValue none;
            asSVariant *found = atEnd ? nullptr : dictionary->lookUp(key);
            return found ? *dictionary->valueOf(found) : none;
        }

        const CScriptDictionary *dictionary;
        asUINT start;
        bool atEnd;
        dictKey_t key;
        std::shared_ptr<std::vector<dictKey_t>> ahead;
        size_t next = 0;
    };

    // What `opForBegin` gives. Its walk ends when a key is added or deleted.
    class CScriptDictIter {
    public:
        void AddRef() const { ++references; }
        void Release() const {
            if (--references == 0) delete this;
        }

    private:
        friend class CScriptDictionary;

        explicit CScriptDictIter(const CScriptDictionary &owner)
            : position(owner.begin()), version(owner.version()), references(1) {}
        ~CScriptDictIter() {}

        CIterator position;
        asUINT version;
        mutable std::atomic<int> references;
    };

    static CScriptDictionary *Create(asIScriptEngine *engine) {
        return reinterpret_cast<CScriptDictionary *>(as_detail::call(engine)->asDictionary_Create(engine));
    }
    // From an initialisation list, while a script runs.
    static CScriptDictionary *Create(asBYTE *list) {
        const asSApi *functions = as_detail::anyApi();
        asIScriptContext *context = functions ? functions->asGetActiveContext() : nullptr;
        if (!context) return nullptr;
        return reinterpret_cast<CScriptDictionary *>(
            functions->asDictionary_CreateFromList(context->GetEngine(), list));
    }

    void AddRef() const { BuiltIn::AddRef(); }
    void Release() const { BuiltIn::Release(); }

    CScriptDictionary &operator=(const CScriptDictionary &other) {
        call()->asDictionary_Assign(self(), other.self());
        return *this;
    }

    void Set(const dictKey_t &key, void *address, int typeId) { store(key, address, typeId); }
    void Set(const dictKey_t &key, const asINT64 &number) { store(key, &number, asTYPEID_INT64); }
    void Set(const dictKey_t &key, const double &number) { store(key, &number, asTYPEID_DOUBLE); }

    bool Get(const dictKey_t &key, void *address, int typeId) const {
        return call()->asVariant_Get(engine(), lookUp(key), address, typeId, true);
    }
    bool Get(const dictKey_t &key, asINT64 &number) const { return Get(key, &number, asTYPEID_INT64); }
    bool Get(const dictKey_t &key, double &number) const { return Get(key, &number, asTYPEID_DOUBLE); }

    CScriptDictValue *operator[](const dictKey_t &key) {
        return valueOf(call()->asDictionary_Insert(self(), key.data(), key.size()));
    }
    const CScriptDictValue *operator[](const dictKey_t &key) const {
        if (!Exists(key))
            call()->asContext_SetException(api().asGetActiveContext(), "Invalid access to non-existing value",
                                           true);
        return valueOf(lookUp(key));
    }

    int GetTypeId(const dictKey_t &key) const {
        return Exists(key) ? api().asVariant_GetTypeId(lookUp(key)) : -1;
    }
    bool Exists(const dictKey_t &key) const { return lookUp(key) != nullptr; }
    bool IsEmpty() const { return GetSize() == 0; }
    asUINT GetSize() const { return api().asDictionary_GetSize(self()); }
    bool Delete(const dictKey_t &key) { return call()->asDictionary_Delete(self(), key.data(), key.size()); }
    void DeleteAll() { call()->asDictionary_DeleteAll(self()); }
    CScriptArray *GetKeys() const {
        return reinterpret_cast<CScriptArray *>(call()->asDictionary_GetKeys(self()));
    }

    CIterator begin() const { return CIterator(this, 0); }
    CIterator end() const { return CIterator(this, GetSize()); }
    CIterator find(const dictKey_t &key) const {
        const int index = api().asDictionary_GetIndex(self(), key.data(), key.size());
        return index < 0 ? end() : CIterator(this, static_cast<asUINT>(index));
    }

    // The caller releases it.
    CScriptDictIter *opForBegin() const { return new CScriptDictIter(*this); }
    bool opForEnd(const CScriptDictIter &walk) const {
        return walk.version != version() || walk.position.atEnd;
    }
    CScriptDictIter *opForNext(CScriptDictIter &walk) const {
        if (!opForEnd(walk)) ++walk.position;
        return &walk;
    }
    const CScriptDictValue &opForValue0(const CScriptDictIter &walk) const { return walk.position.item(); }
    const dictKey_t &opForValue1(const CScriptDictIter &walk) const { return walk.position.GetKey(); }

    void SetGCFlag() { setFlag(); }
    bool GetGCFlag() { return getFlag(); }
    void EnumReferences(asIScriptEngine *) { enumReferences(); }
    void ReleaseAllReferences(asIScriptEngine *) { DeleteAll(); }

private:
    ~CScriptDictionary() {}

    asUINT version() const { return api().asDictionary_GetVersion(self()); }
    CScriptDictValue *valueOf(asSVariant *variant) const {
        // In a plug-in, a value without an object finds the library by this.
        as_detail::rememberedApi(&api());
        return reinterpret_cast<CScriptDictValue *>(variant);
    }
    asSVariant *lookUp(const dictKey_t &key) const {
        return api().asDictionary_Find(self(), key.data(), key.size());
    }
    void store(const dictKey_t &key, const void *address, int typeId) {
        call()->asVariant_Set(engine(), call()->asDictionary_Insert(self(), key.data(), key.size()), address,
                              typeId);
    }
};

// The string and the array must be registered.
inline void RegisterScriptDictionary(asIScriptEngine *engine) {
    as_detail::useStdString(engine);
    as_detail::call(engine)->asLibrary_RegisterDictionary(engine);
#if AS_USE_STLNAMES == 1
    engine->RegisterObjectMethod("dictionary", "bool empty() const", asMETHOD(CScriptDictionary, IsEmpty),
                                 asCALL_THISCALL);
    engine->RegisterObjectMethod("dictionary", "uint size() const", asMETHOD(CScriptDictionary, GetSize),
                                 asCALL_THISCALL);
    engine->RegisterObjectMethod("dictionary", "void erase(const string &in)",
                                 asMETHOD(CScriptDictionary, Delete), asCALL_THISCALL);
    engine->RegisterObjectMethod("dictionary", "void clear()", asMETHOD(CScriptDictionary, DeleteAll),
                                 asCALL_THISCALL);
#endif
}

inline void RegisterScriptDictionary_Native(asIScriptEngine *engine) { RegisterScriptDictionary(engine); }
inline void RegisterScriptDictionary_Generic(asIScriptEngine *engine) { RegisterScriptDictionary(engine); }

END_AS_NAMESPACE

typedef std::unordered_map<dictKey_t, AS_NAMESPACE_QUALIFIER CScriptDictValue> dictMap_t;

#include "../angelscript_rs/restore_macros.h"

#endif
