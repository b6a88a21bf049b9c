// C++ arguments in the forms that the C API takes. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_BRIDGE_H
#define ANGELSCRIPT_RS_BRIDGE_H

BEGIN_AS_NAMESPACE
namespace as_detail {

// Lives to the end of the call that it is an argument of.
class Native {
public:
    explicit Native(const asSFuncPtr &function) : native() {
        std::memcpy(native.target, function.ptr.dummy, sizeof native.target);
        native.kind = function.flag | unsigned(AS_RS_FUNCTION_TRAITS);
        if (function.flag == asPOINTER_METHOD) native.kind |= AS_RS_METHOD_STYLE;
        native.guard = reinterpret_cast<asTHUNK_t>(reinterpret_cast<asFUNCTION_t>(&guardCall));
        // A host may fill an asSFuncPtr in by hand.
        const bool isReplaced = bitsAt<std::uint32_t>(function.ptr.dummy) != function.typedTarget;
        const Typed *typed = isReplaced ? nullptr : function.typed;
        if (function.flag == asPOINTER_GENERIC) typed = &GenericFunction::asTyped;
        if (typed) describe(*typed, function.flag);
#ifdef AS_RS_MICROSOFT
        // On 32 bits, the longest form of pointer has one word more than fits. It leads to a virtual base.
        if (sizeof(asMETHOD_t) > sizeof native.target && bitsAt<int>(function.ptr.dummy + 12) != 0) {
            native.kind |= asPOINTER_NEEDS_THUNK;
            native.thunk = nullptr;
        }
#endif
    }

    operator const asSNativeFunction *() const { return &native; }

private:
    void describe(const Typed &typed, unsigned kind) {
        native.kind = kind | (typed.kind & ~0xFFu);
        native.types = typed.types;
        native.typeCount = static_cast<std::uint32_t>(typed.typeCount);
        if (typed.types && ((typed.types[0] & 0xFF) != asCPP_CLASS || InPlace::isNeverCopied()))
            native.thunk = reinterpret_cast<asTHUNK_t>(reinterpret_cast<asFUNCTION_t>(typed.thunk));
    }

    asSNativeFunction native;
};

inline asSFuncPtr fromNative(const asSNativeFunction &native) {
    asSFuncPtr function(static_cast<asBYTE>(native.kind));
    function.CopyMethodPtr(native.target, sizeof native.target);
    return function;
}

// Receives a number, and stores it as an enum when the call has returned.
template <class Enum, class Number> class EnumOut {
public:
    explicit EnumOut(Enum *target) : destination(target), number() {}
    ~EnumOut() {
        if (destination) *destination = static_cast<Enum>(number);
    }

    operator Number *() { return &number; }

private:
    Enum *destination;
    Number number;
};

inline asSStringFactory callbacksOf(asIStringFactory *factory) {
    struct Forward {
        static const void *get(void *object, const char *data, asUINT length) {
            return static_cast<asIStringFactory *>(object)->GetStringConstant(data, length);
        }
        static int release(void *object, const void *string) {
            return static_cast<asIStringFactory *>(object)->ReleaseStringConstant(string);
        }
        static int read(void *object, const void *string, char *data, asUINT *length) {
            return static_cast<asIStringFactory *>(object)->GetRawStringData(string, data, length);
        }
    };
    const asSStringFactory callbacks = {factory, Forward::get, Forward::release, Forward::read};
    return callbacks;
}

// The stream of one call that saves or loads a module.
struct Stream {
    asIBinaryStream *host;
    const asSApi *api;

    static int writeTo(void *stream, const void *bytes, asUINT size) {
        const Stream &self = *static_cast<Stream *>(stream);
        AS_RS_TRY { return self.host->Write(bytes, size); }
        AS_RS_CATCH { handOver(*self.api, nullptr); }
        return asERROR;
    }

    static int readFrom(void *stream, void *bytes, asUINT size) {
        const Stream &self = *static_cast<Stream *>(stream);
        AS_RS_TRY { return self.host->Read(bytes, size); }
        AS_RS_CATCH { handOver(*self.api, nullptr); }
        return asERROR;
    }
};

}  // namespace as_detail
END_AS_NAMESPACE

#endif
