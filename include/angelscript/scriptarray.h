// The script type 'array<T>'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTARRAY_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTARRAY_H
#define SCRIPTARRAY_H  // The SDK's guard, which a game may test.

#ifndef AS_USE_STLNAMES
#define AS_USE_STLNAMES 0
#endif

#ifndef AS_USE_ACCESSORS
#define AS_USE_ACCESSORS 0
#endif

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

// An element is given and returned by its address: of the primitive, the handle or the object.
class CScriptArray : public as_detail::BuiltIn<asIArray> {
public:
    // Arrays take their memory from the engine: see asSetGlobalMemoryFunctions.
    static void SetMemoryFunctions(asALLOCFUNC_t, asFREEFUNC_t) {}

    static CScriptArray *Create(asITypeInfo *type) { return Create(type, 0, nullptr); }
    static CScriptArray *Create(asITypeInfo *type, asUINT length) { return Create(type, length, nullptr); }
    static CScriptArray *Create(asITypeInfo *type, asUINT length, void *fill) {
        return reinterpret_cast<CScriptArray *>(as_detail::call(type)->asArray_Create(type, length, fill));
    }
    static CScriptArray *Create(asITypeInfo *type, void *list) {
        return reinterpret_cast<CScriptArray *>(as_detail::call(type)->asArray_CreateFromList(type, list));
    }

    void AddRef() const { BuiltIn::AddRef(); }
    void Release() const { BuiltIn::Release(); }

    asITypeInfo *GetArrayObjectType() const { return type(); }
    int GetArrayTypeId() const { return type()->GetTypeId(); }
    int GetElementTypeId() const { return type()->GetSubTypeId(); }

    asUINT GetSize() const { return api().asArray_GetSize(self()); }
    bool IsEmpty() const { return GetSize() == 0; }
    void Reserve(asUINT capacity) { call()->asArray_Reserve(self(), capacity); }
    void Resize(asUINT length) { call()->asArray_Resize(self(), length); }

    void *At(asUINT index) { return api().asArray_At(self(), index); }
    const void *At(asUINT index) const { return api().asArray_At(self(), index); }
    void SetValue(asUINT index, void *value) { call()->asArray_SetValue(self(), index, value); }
    void *GetBuffer() { return api().asArray_GetBuffer(self()); }

    CScriptArray &operator=(const CScriptArray &other) {
        call()->asArray_Assign(self(), other.self());
        return *this;
    }
    bool operator==(const CScriptArray &other) const { return call()->asArray_Equals(self(), other.self()); }

    void InsertAt(asUINT index, void *value) { call()->asArray_InsertAt(self(), index, value); }
    void InsertAt(asUINT index, const CScriptArray &other) {
        call()->asArray_InsertArray(self(), index, other.self());
    }
    void InsertLast(void *value) { InsertAt(GetSize(), value); }
    void RemoveAt(asUINT index) { call()->asArray_RemoveAt(self(), index); }
    void RemoveLast() { RemoveAt(GetSize() - 1); }
    void RemoveRange(asUINT start, asUINT count) { call()->asArray_RemoveRange(self(), start, count); }

    void SortAsc() { Sort(0u, GetSize(), true); }
    void SortDesc() { Sort(0u, GetSize(), false); }
    void SortAsc(asUINT start, asUINT count) { Sort(start, count, true); }
    void SortDesc(asUINT start, asUINT count) { Sort(start, count, false); }
    void Sort(asUINT start, asUINT count, bool ascending) {
        call()->asArray_Sort(self(), start, count, ascending);
    }
    void Sort(asIScriptFunction *less, asUINT start, asUINT count) {
        call()->asArray_SortBy(self(), less, start, count);
    }
    void Reverse() { api().asArray_Reverse(self()); }

    int Find(const void *value) const { return Find(0, value); }
    int Find(asUINT start, const void *value) const {
        return indexOrNone(call()->asArray_Find(self(), start, value));
    }
    int FindByRef(const void *value) const { return FindByRef(0, value); }
    int FindByRef(asUINT start, const void *value) const {
        return indexOrNone(call()->asArray_FindByRef(self(), start, value));
    }

    void SetFlag() { setFlag(); }
    bool GetFlag() { return getFlag(); }
    void EnumReferences(asIScriptEngine *) { enumReferences(); }
    void ReleaseAllHandles(asIScriptEngine *) { Resize(0); }

private:
    ~CScriptArray() {}

    static int indexOrNone(int result) { return result < 0 ? -1 : result; }
};

inline void RegisterScriptArray(asIScriptEngine *engine, bool defaultArray) {
    as_detail::chooseElementLayout(engine);
    as_detail::call(engine)->asLibrary_RegisterArray(engine, defaultArray);
#if AS_USE_STLNAMES == 1
    const auto alias = [engine](const char *declaration, const asSFuncPtr &method) {
        engine->RegisterObjectMethod("array<T>", declaration, method, asCALL_THISCALL);
    };
    alias("uint size() const", asMETHOD(CScriptArray, GetSize));
    alias("bool empty() const", asMETHOD(CScriptArray, IsEmpty));
    alias("void push_back(const T&in)", asMETHOD(CScriptArray, InsertLast));
    alias("void pop_back()", asMETHOD(CScriptArray, RemoveLast));
    alias("void insert(uint index, const T&in value)",
          asMETHODPR(CScriptArray, InsertAt, (asUINT, void *), void));
    alias("void insert(uint index, const array<T>& arr)",
          asMETHODPR(CScriptArray, InsertAt, (asUINT, const CScriptArray &), void));
    alias("void erase(uint)", asMETHOD(CScriptArray, RemoveAt));
#endif
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
