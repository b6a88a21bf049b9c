// The script type 'filesystem'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTFILESYSTEM_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTFILESYSTEM_H
#define AS_SCRIPTFILESYSTEM_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_string.h"
#include "datetime.h"
#include "scriptarray.h"

#include "../angelscript_rs/hide_macros.h"

// Hosts count on the original's header to include it.
#include <stdio.h>

BEGIN_AS_NAMESPACE

// Made with `new`, after RegisterScriptFileSystem, and ended with Release.
class CScriptFileSystem : public as_detail::BuiltIn<asIFileSystem> {
public:
    static void *operator new(size_t) noexcept { return createForNew(&asSApi::asFileSystem_Create); }
    static void operator delete(void *system) { releaseForDelete(system); }

    CScriptFileSystem() {}

    void AddRef() const { BuiltIn::AddRef(); }
    void Release() const { BuiltIn::Release(); }

    bool ChangeCurrentPath(const std::string &path) {
        return call()->asFileSystem_ChangeCurrentPath(self(), path.c_str());
    }
    std::string GetCurrentPath() const { return api().asFileSystem_GetCurrentPath(self()); }

    bool IsDir(const std::string &path) const { return api().asFileSystem_IsDir(self(), path.c_str()); }
    bool IsLink(const std::string &path) const { return api().asFileSystem_IsLink(self(), path.c_str()); }
    asINT64 GetSize(const std::string &path) const {
        return api().asFileSystem_GetSize(self(), path.c_str());
    }
    CScriptArray *GetFiles() const {
        return reinterpret_cast<CScriptArray *>(call()->asFileSystem_List(self(), false));
    }
    CScriptArray *GetDirs() const {
        return reinterpret_cast<CScriptArray *>(call()->asFileSystem_List(self(), true));
    }

    int MakeDir(const std::string &path) { return call()->asFileSystem_MakeDir(self(), path.c_str()); }
    int RemoveDir(const std::string &path) { return call()->asFileSystem_RemoveDir(self(), path.c_str()); }
    int DeleteFile(const std::string &path) { return call()->asFileSystem_DeleteFile(self(), path.c_str()); }
    int CopyFile(const std::string &source, const std::string &target) {
        return call()->asFileSystem_CopyFile(self(), source.c_str(), target.c_str());
    }
    int Move(const std::string &source, const std::string &target) {
        return call()->asFileSystem_Move(self(), source.c_str(), target.c_str());
    }

    CDateTime GetCreateDateTime(const std::string &path) const { return moment(path, true); }
    CDateTime GetModifyDateTime(const std::string &path) const { return moment(path, false); }

protected:
    ~CScriptFileSystem() {}

private:
    CDateTime moment(const std::string &path, bool created) const {
        CDateTime result;
        call()->asFileSystem_GetDateTime(self(), path.c_str(), created, &result.seconds);
        return result;
    }
};

// The string, the array and datetime must be registered.
inline void RegisterScriptFileSystem(asIScriptEngine *engine) {
    as_detail::useStdString(engine);
    as_detail::call(engine)->asLibrary_RegisterFileSystem(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
