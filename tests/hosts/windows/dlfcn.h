// As much of <dlfcn.h> as the plug-in cases use.
#include <windows.h>

enum { RTLD_NOW = 1, RTLD_NOLOAD = 2 };

inline void *dlopen(const char *path, int mode) {
    return mode & RTLD_NOLOAD ? GetModuleHandleA(path) : LoadLibraryA(path);
}
inline void *dlsym(void *library, const char *name) {
    return reinterpret_cast<void *>(GetProcAddress(static_cast<HMODULE>(library), name));
}
inline void dlclose(void *library) { FreeLibrary(static_cast<HMODULE>(library)); }
inline const char *dlerror() { return "the library cannot be loaded"; }
