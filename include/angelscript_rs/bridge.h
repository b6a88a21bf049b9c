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
        native.kind = function.flag;
        native.guard = reinterpret<asTHUNK_t>(&guard);
        if (!function.typed) return;
        native.thunk = reinterpret<asTHUNK_t>(function.typed->thunk);
        native.types = function.typed->types;
        native.typeCount = static_cast<std::uint32_t>(function.typed->typeCount);
    }

    operator const asSNativeFunction *() const { return &native; }

private:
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

inline int writeStream(void *stream, const void *bytes, asUINT size) {
    return static_cast<asIBinaryStream *>(stream)->Write(bytes, size);
}

inline int readStream(void *stream, void *bytes, asUINT size) {
    return static_cast<asIBinaryStream *>(stream)->Read(bytes, size);
}

}  // namespace as_detail
END_AS_NAMESPACE

#endif
