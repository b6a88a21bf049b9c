// Thunks: how the engine calls a C++ function. Private to <angelscript.h>.
//
// The engine lays a call's arguments out in 64-bit slots. A thunk reads the slots, calls the function,
// catches what it throws, and hands back the result. It does not use the function's own types, but
// the plainest ones that travel in the same way, which signatures.h chooses. So thousands of
// functions share a few dozen thunks, and no constructor or destructor of the host's is instantiated.
// Microsoft's ABI needs the real type in two places: for a class by value, and one with virtual bases.
#ifndef ANGELSCRIPT_RS_THUNKS_H
#define ANGELSCRIPT_RS_THUNKS_H

BEGIN_AS_NAMESPACE

class asCUnknownClass;
typedef void (asCUnknownClass::*asMETHOD_t)();

namespace as_detail {

typedef std::uint64_t Slot;
struct Binding;
typedef Slot (*Thunk)(const Binding *binding, Slot *slots);

// The start of the engine's record of a registered function.
struct Binding {
    Thunk thunk;
    std::uintptr_t target[3];
    std::uintptr_t firstArgument;
    void *auxiliary;
    const void *function;
    Thunk inner;
    const asSApi *api;
};

const int kResultSlot = 0;
const int kThisSlot = 1;

template <class To> inline To bitsAt(const void *address) {
    To to;
    std::memcpy(&to, address, sizeof to);
    return to;
}

#ifdef AS_RS_MICROSOFT
// Each form of Microsoft's pointer is the start of the longest, whose rest is then zero.
template <class Method> inline Method methodIn(const Binding *binding) {
    const std::uintptr_t words[] = {binding->target[0], binding->target[1], binding->target[2], 0};
    return bitsAt<Method>(words);
}
#else
template <class Method> inline const Method &methodIn(const Binding *binding) {
    return *static_cast<const Method *>(static_cast<const void *>(binding->target));
}
#endif

inline void *addressIn(Slot slot) { return reinterpret_cast<void *>(slot); }

// Stands for any class that a function constructs where a hidden argument points.
struct InPlace {
    InPlace() : self(this) {}
    InPlace(const InPlace &other) : self(other.self) {}
    ~InPlace() {}

    // Before C++17 a compiler may be told to copy results, and then this can stand for nothing.
    static bool isNeverCopied() {
        const InPlace made(make());
        return made.self == &made;
    }

private:
    static InPlace make() { return InPlace(); }
    const InPlace *self;
};

// Takes an argument from its slot, and gives a result back.
template <class T, bool IsNumber = std::is_arithmetic<T>::value, bool IsBytes = true> struct Carrier {
    static T take(const Slot *slot) { return bitsAt<T>(slot); }
    static Slot give(T result, Slot *) {
        Slot bits = 0;
        std::memcpy(&bits, &result, sizeof result);
        return bits;
    }
};

template <> struct Carrier<bool, true> {
    static bool take(const Slot *slot) { return bitsAt<unsigned char>(slot) != 0; }
};

// A trivial class goes by its bytes, because it may need more alignment than the engine gives.
template <class T> struct Carrier<T, false> {
    static T take(const Slot *slot) {
        alignas(T) unsigned char aligned[sizeof(T)];
        return static_cast<T &&>(*static_cast<T *>(std::memcpy(aligned, addressIn(*slot), sizeof(T))));
    }
    static Slot give(const T &result, Slot *slots) {
        std::memcpy(addressIn(slots[kResultSlot]), &reinterpret_cast<const char &>(result), sizeof(T));
        return 0;
    }
};

#ifdef AS_RS_MICROSOFT
// Microsoft's callee destroys its argument, so it gets one of its own.
template <class T> struct Carrier<T, false, false> {
    static T &&take(const Slot *slot) { return static_cast<T &&>(*static_cast<T *>(addressIn(*slot))); }
};
#define AS_RS_TAKE(T) Carrier<T, std::is_arithmetic<T>::value, std::is_trivially_copyable<T>::value>::take
#else
#define AS_RS_TAKE(T) Carrier<T>::take
#endif

// Inside a catch block. Clearing the result's slot tells the engine that nothing was constructed there.
AS_RS_COLD inline Slot caught(const Binding *binding, Slot *slots) noexcept {
    handOver(*binding->api, binding);
    return slots[kResultSlot] = 0;
}

// A method of `Base` is called on an `Object`, as if it were one of `Seen`.
template <class Object, class Base, class Seen = asCUnknownClass> struct Receiver {
    typedef Seen Class;
    static Seen *in(const Slot *slots) {
        // A cast of the C kind, because the base may be private.
        typedef Base *BasePointer;
        return reinterpret_cast<Seen *>(BasePointer(static_cast<Object *>(addressIn(slots[kThisSlot]))));
    }
};

template <> struct Receiver<void, void> {
    typedef asCUnknownClass Class;
    static asCUnknownClass *in(const Slot *slots) {
        return static_cast<asCUnknownClass *>(addressIn(slots[kThisSlot]));
    }
};

template <std::size_t...> struct Indexes {};
template <std::size_t Count, std::size_t... Index>
struct CountTo : CountTo<Count - 1, Count - 1, Index...> {};
template <std::size_t... Index> struct CountTo<0, Index...> {
    typedef Indexes<Index...> type;
};

// `This` is a Receiver, or void for a function.
template <class This, class Positions, class Result, class... Params> struct AS_RS_LOCAL Caller;

#define AS_RS_THUNK(...)                                                                                     \
    AS_RS_CALLS_ERASED static Slot thunk(const Binding *binding, Slot *slots) noexcept {                     \
        AS_RS_TRY { return __VA_ARGS__; }                                                                    \
        AS_RS_CATCH { return caught(binding, slots); }                                                       \
    }
#define AS_RS_CALL_FUNCTION(Result)                                                                          \
    reinterpret_cast<Result (*)(Params...)>(binding->target[0])(                                             \
        AS_RS_TAKE(Params)(slots + binding->firstArgument + Index)...)
#define AS_RS_CALL_METHOD(Result)                                                                            \
    (This::in(slots)->*methodIn<Result (This::Class::*)(Params...)>(binding))(                               \
        AS_RS_TAKE(Params)(slots + kThisSlot + 1 + Index)...)

template <std::size_t... Index, class Result, class... Params>
struct AS_RS_LOCAL Caller<void, Indexes<Index...>, Result, Params...> {
    AS_RS_THUNK(Carrier<Result>::give(AS_RS_CALL_FUNCTION(Result), slots))
};

template <std::size_t... Index, class... Params>
struct AS_RS_LOCAL Caller<void, Indexes<Index...>, InPlace, Params...> {
    AS_RS_THUNK(::new (addressIn(slots[kResultSlot])) InPlace(AS_RS_CALL_FUNCTION(InPlace)), 0)
};

template <class This, std::size_t... Index, class Result, class... Params>
struct AS_RS_LOCAL Caller<This, Indexes<Index...>, Result, Params...> {
    AS_RS_THUNK(Carrier<Result>::give(AS_RS_CALL_METHOD(Result), slots))
};

template <class This, std::size_t... Index, class... Params>
struct AS_RS_LOCAL Caller<This, Indexes<Index...>, InPlace, Params...> {
    AS_RS_THUNK(::new (addressIn(slots[kResultSlot])) InPlace(AS_RS_CALL_METHOD(InPlace)), 0)
};

#undef AS_RS_TAKE
#undef AS_RS_THUNK
#undef AS_RS_CALL_FUNCTION
#undef AS_RS_CALL_METHOD

// Catches C++ exceptions around a call that the engine makes without a thunk.
AS_RS_LOCAL inline Slot guardCall(const Binding *binding, Slot *slots) noexcept {
    AS_RS_TRY { return binding->inner(binding, slots); }
    AS_RS_CATCH { return caught(binding, slots); }
}

}  // namespace as_detail
END_AS_NAMESPACE

#endif
