// The script type 'grid<T>'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTGRID_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTGRID_H
#define SCRIPTGRID_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

BEGIN_AS_NAMESPACE

class CScriptGrid : public as_detail::BuiltIn<asIGrid> {
public:
    // Grids take their memory from the engine: see asSetGlobalMemoryFunctions.
    static void SetMemoryFunctions(asALLOCFUNC_t, asFREEFUNC_t) {}

    static CScriptGrid *Create(asITypeInfo *type) { return Create(type, 0, 0); }
    static CScriptGrid *Create(asITypeInfo *type, asUINT width, asUINT height) {
        return Create(type, width, height, nullptr);
    }
    static CScriptGrid *Create(asITypeInfo *type, asUINT width, asUINT height, void *fill) {
        return reinterpret_cast<CScriptGrid *>(
            as_detail::call(type)->asGrid_Create(type, width, height, fill));
    }
    static CScriptGrid *Create(asITypeInfo *type, void *list) {
        return reinterpret_cast<CScriptGrid *>(as_detail::call(type)->asGrid_CreateFromList(type, list));
    }

    void AddRef() const { BuiltIn::AddRef(); }
    void Release() const { BuiltIn::Release(); }

    asITypeInfo *GetGridObjectType() const { return type(); }
    int GetGridTypeId() const { return type()->GetTypeId(); }
    int GetElementTypeId() const { return type()->GetSubTypeId(); }

    asUINT GetWidth() const { return api().asGrid_GetWidth(self()); }
    asUINT GetHeight() const { return api().asGrid_GetHeight(self()); }
    void Resize(asUINT width, asUINT height) { call()->asGrid_Resize(self(), width, height); }

    void *At(asUINT x, asUINT y) { return api().asGrid_At(self(), x, y); }
    const void *At(asUINT x, asUINT y) const { return api().asGrid_At(self(), x, y); }
    void SetValue(asUINT x, asUINT y, void *value) { call()->asGrid_SetValue(self(), x, y, value); }

    void SetFlag() { setFlag(); }
    bool GetFlag() { return getFlag(); }
    void EnumReferences(asIScriptEngine *) { enumReferences(); }
    void ReleaseAllHandles(asIScriptEngine *) { Resize(0, 0); }

private:
    ~CScriptGrid() {}
};

inline void RegisterScriptGrid(asIScriptEngine *engine) {
    as_detail::chooseElementLayout(engine);
    as_detail::call(engine)->asLibrary_RegisterGrid(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
