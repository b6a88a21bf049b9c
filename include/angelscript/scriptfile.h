// The script type 'file'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTFILE_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTFILE_H
#define SCRIPTFILE_H  // The SDK's guard, which a game may test.

#ifndef AS_WRITE_OPS
#define AS_WRITE_OPS 1
#endif

#include "../angelscript_rs/addon_string.h"

#include "../angelscript_rs/hide_macros.h"

// Hosts count on the original's header to include it.
#include <stdio.h>

#if AS_WRITE_OPS == 0
#error "This file type can always write. Compile the SDK add-on to get one that cannot."
#endif

BEGIN_AS_NAMESPACE

// Made with `new`, after RegisterScriptFile, and ended with Release.
class CScriptFile : public as_detail::BuiltIn<asIFile> {
    // The library's part of the object, before the flag.
    alignas(void *) char header[8 + sizeof(void *)];

public:
    static void *operator new(size_t) noexcept { return createForNew(&asSApi::asFile_Create); }
    static void operator delete(void *file) { releaseForDelete(file); }

    CScriptFile() : mostSignificantByteFirst(false) { (void)header; }

    void AddRef() const { BuiltIn::AddRef(); }
    void Release() const { BuiltIn::Release(); }

    // The mode is "r", "w" or "a".
    int Open(const std::string &path, const std::string &mode) {
        return api().asFile_Open(self(), path.c_str(), mode.c_str());
    }
    int Close() { return api().asFile_Close(self()); }
    int GetSize() const { return api().asFile_GetSize(self()); }
    bool IsEOF() const { return api().asFile_IsEndOfFile(self()); }

    std::string ReadString(unsigned int length) { return read(length, false); }
    std::string ReadLine() { return read(~0u, true); }
    asQWORD ReadUInt(asUINT size) { return api().asFile_ReadUInt(self(), size); }
    asINT64 ReadInt(asUINT size) {
        const asQWORD sign = size == 0 || size >= 8 ? 0 : asQWORD(1) << (8 * size - 1);
        return static_cast<asINT64>((ReadUInt(size) ^ sign) - sign);
    }
    float ReadFloat() { return bitsAs<float>(static_cast<asDWORD>(ReadUInt(4))); }
    double ReadDouble() { return bitsAs<double>(ReadUInt(8)); }

    int WriteString(const std::string &text) {
        return api().asFile_Write(self(), text.data(), static_cast<asUINT>(text.size()));
    }
    int WriteUInt(asQWORD number, asUINT size) { return api().asFile_WriteUInt(self(), number, size); }
    int WriteInt(asINT64 number, asUINT size) { return WriteUInt(static_cast<asQWORD>(number), size); }
    int WriteFloat(float number) { return WriteUInt(bitsAs<asDWORD>(number), 4); }
    int WriteDouble(double number) { return WriteUInt(bitsAs<asQWORD>(number), 8); }

    int GetPos() const { return api().asFile_GetPos(self()); }
    int SetPos(int position) { return api().asFile_SetPos(self(), position, false); }
    int MovePos(int distance) { return api().asFile_SetPos(self(), distance, true); }

    bool mostSignificantByteFirst;

protected:
    ~CScriptFile() {}

private:
    template <class To, class From> static To bitsAs(From from) {
        To to;
        std::memcpy(&to, &from, sizeof to);
        return to;
    }

    std::string read(size_t most, bool oneLine) {
        std::string text;
        char piece[4096];
        while (text.size() < most && !(oneLine && !text.empty() && text.back() == '\n')) {
            const size_t left = most - text.size();
            const int length = api().asFile_Read(
                self(), piece, static_cast<asUINT>(left < sizeof piece ? left : sizeof piece), oneLine);
            if (length <= 0) break;
            text.append(piece, static_cast<size_t>(length));
        }
        return text;
    }
};

inline void RegisterScriptFile(asIScriptEngine *engine) {
    as_detail::useStdString(engine);
    as_detail::call(engine)->asLibrary_RegisterFile(engine);
}

inline void RegisterScriptFile_Native(asIScriptEngine *engine) { RegisterScriptFile(engine); }
inline void RegisterScriptFile_Generic(asIScriptEngine *engine) { RegisterScriptFile(engine); }

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
