// What the add-on headers share. Private to them.
#ifndef ANGELSCRIPT_RS_ADDON_SUPPORT_H
#define ANGELSCRIPT_RS_ADDON_SUPPORT_H

#include <angelscript.h>

#include "hide_macros.h"

#if defined(AS_USE_ACCESSORS) && AS_USE_ACCESSORS == 1
#error "These add-ons have length(), not a length property. Compile the SDK add-ons to get one."
#endif

BEGIN_AS_NAMESPACE

#if defined(__ELF__) && !defined(ANGELSCRIPT_DLL_MANUAL_IMPORT)
#define AS_RS_MAY_BE_LINKED
extern "C" __attribute__((weak)) const asSApi *asGetApi();
#endif

namespace as_detail {

// For a call with no object at hand. Null only in a plug-in that has not used an engine yet.
inline const asSApi *anyApi() {
#ifdef AS_RS_MAY_BE_LINKED
    if (!rememberedApi() && &asGetApi) return asGetApi();
#elif !defined(ANGELSCRIPT_DLL_MANUAL_IMPORT)
    // Only ELF has imports that may stay unresolved.
    if (!rememberedApi()) return asGetApi();
#endif
    return rememberedApi();
}

inline Call call(const asIScriptEngine *engine) { return Call(*rememberedApi(&apiOf(engine))); }
inline Call call(const asITypeInfo *type) { return Call(apiOf(type)); }

// Before a container is registered.
inline void chooseElementLayout(asIScriptEngine *engine) {
#if defined(AS_ELEMENTS_BY_POINTER) && AS_ELEMENTS_BY_POINTER == 1
    engine->SetEngineProperty(asEP_ELEMENTS_BY_POINTER, true);
#else
    (void)engine;
#endif
}

// The library's object itself, seen through a class without data. It is counted by the library,
// so it can be neither a variable nor a copy.
template <class Handle> class BuiltIn {
public:
    BuiltIn(const BuiltIn &) = delete;

    int AddRef() const { return api().asBuiltIn_AddRef(this); }
    int Release() const { return call()->asBuiltIn_Release(this); }
    int GetRefCount() const { return api().asBuiltIn_GetRefCount(this); }

protected:
    BuiltIn() {}
    ~BuiltIn() {}

    Handle *self() const { return reinterpret_cast<Handle *>(const_cast<BuiltIn *>(this)); }
    const asSApi &api() const { return apiOfCounted(this); }
    Call call() const { return Call(api()); }
    asITypeInfo *type() const { return api().asBuiltIn_GetType(this); }
    asIScriptEngine *engine() const { return type()->GetEngine(); }

    // What the SDK's collector calls. Ours needs none of it, but a host's own behaviours may.
    void setFlag() { api().asBuiltIn_SetFlag(this); }
    bool getFlag() const { return api().asBuiltIn_GetFlag(this); }
    void enumReferences() { engine()->ForwardGCEnumReferences(this, type()); }

    // `new` allocates before the constructor learns the engine. So it takes the engine of the running
    // script, or else the living engine that registered the type last.
    static void *createForNew(Handle *(*asSApi::*create)(asIScriptEngine *)) {
        const asSApi *functions = anyApi();
        if (!functions) return nullptr;
        asIScriptContext *context = functions->asGetActiveContext();
        Handle *made = context ? (functions->*create)(context->GetEngine()) : nullptr;
        for (asUINT index = 0; !made && functions->asLibrary_GetRecentEngine(index); index++)
            made = (functions->*create)(functions->asLibrary_GetRecentEngine(index));
        return made;
    }

    static void releaseForDelete(void *object) { apiOfCounted(object).asBuiltIn_Release(object); }
};

// An asSVariant that owns its value. Without an object it leads to no table, and needs none.
class Variant {
public:
    Variant() : value() {}
    Variant(const Variant &other) : value() { *this = other; }
    ~Variant() { clear(); }

    Variant &operator=(const Variant &other) {
        if (const asITypeInfo *either = type() ? type() : other.type())
            call(either)->asVariant_Assign(&value, &other.value);
        else
            value = other.value;
        return *this;
    }

    void clear() {
        if (type()) apiOf(type()).asVariant_Clear(&value);
        value = asSVariant();
    }

    void set(asIScriptEngine *engine, const void *address, int id) {
        call(engine)->asVariant_Set(engine, &value, address, id);
    }
    bool get(asIScriptEngine *engine, void *address, int id, bool isLoose) const {
        return call(engine)->asVariant_Get(engine, &value, address, id, isLoose);
    }

    asITypeInfo *type() const { return static_cast<asITypeInfo *>(bitsAt<void *>(value.opaque + 1)); }
    int typeId() const {
        return bitsAt<int>(reinterpret_cast<const char *>(value.opaque + 1) + sizeof(void *));
    }
    const void *address() const { return type() ? apiOf(type()).asVariant_GetAddress(&value) : &value; }

    void enumReferences() const {
        if (type()) apiOf(type()).asVariant_EnumReferences(&value);
    }

private:
    asSVariant value;
};

}  // namespace as_detail

END_AS_NAMESPACE

#include "restore_macros.h"

#endif
