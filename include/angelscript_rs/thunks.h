// Typed thunks: how the engine calls a C++ function. Private to <angelscript.h>.
//
// The engine lays a call's arguments out in 64-bit slots. For each C++ signature that the host
// registers, the compiler instantiates a thunk that reads the slots, calls the function, and hands
// back the result. So the C++ compiler applies its own ABI, and the engine needs to know nothing of
// it. Each thunk comes with a description of its types, which registration compares with the script
// declaration.
#ifndef ANGELSCRIPT_RS_THUNKS_H
#define ANGELSCRIPT_RS_THUNKS_H

// Clearing the result's slot tells the engine that nothing was constructed there.
#if defined(__cpp_exceptions) || defined(__EXCEPTIONS) || defined(_CPPUNWIND)
#define AS_RS_CATCHING(call)                                                                                 \
    try {                                                                                                    \
        return call;                                                                                         \
    } catch (...) {                                                                                          \
        asNativeCallThrew();                                                                                 \
        slots[kResultSlot] = 0;                                                                              \
        return 0;                                                                                            \
    }
#else
#define AS_RS_CATCHING(call) return call;
#endif

BEGIN_AS_NAMESPACE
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
};

const int kResultSlot = 0;
const int kThisSlot = 1;

template <class To, class From> inline To reinterpret(const From &from) {
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

template <class T> inline T *pointerIn(Slot slot) {
    return reinterpret_cast<T *>(static_cast<std::uintptr_t>(slot));
}

// The values are the engine's.
enum Category { kVoid, kInteger, kReal, kPointer, kReference, kTrivialClass, kClass, kUnsupported };

template <class T, bool IsClass = std::is_class<T>::value || std::is_union<T>::value> struct CategoryOf {
    static const Category value = std::is_pointer<T>::value                              ? kPointer
                                  : sizeof(T) > sizeof(Slot)                             ? kUnsupported
                                  : std::is_floating_point<T>::value                     ? kReal
                                  : std::is_integral<T>::value || std::is_enum<T>::value ? kInteger
                                                                                         : kUnsupported;
    static const std::size_t size = sizeof(T);
};
template <class T> struct CategoryOf<T, true> {
    static const bool canPass = std::is_move_constructible<T>::value || std::is_copy_constructible<T>::value;
    static const bool isTrivial =
        std::is_trivially_destructible<T>::value &&
        (std::is_trivially_copy_constructible<T>::value || !std::is_copy_constructible<T>::value) &&
        (std::is_trivially_move_constructible<T>::value || !std::is_move_constructible<T>::value);
    static const Category value = !canPass ? kUnsupported : isTrivial ? kTrivialClass : kClass;
    static const std::size_t size = sizeof(T);
};
template <> struct CategoryOf<void, false> {
    static const Category value = kVoid;
    static const std::size_t size = 0;
};
template <class T> struct CategoryOf<T &, false> {
    static const Category value = kReference;
    static const std::size_t size = sizeof(void *);
};
template <class T> struct CategoryOf<T &&, false> : CategoryOf<T &, false> {};

template <class T> using Plain = typename std::remove_cv<T>::type;

// How a value of the type travels: `read` takes it from a slot, and `call` returns it in one.
template <class T, Category = CategoryOf<T>::value> struct Travel;

template <class T> struct Travel<T, kVoid> {
    template <class Call> static Slot call(const Call &function, Slot *) {
        function();
        return 0;
    }
};

template <class T> struct Travel<T, kInteger> {
    typedef typename std::conditional<std::is_same<T, bool>::value, unsigned char, T>::type Stored;
    static T read(const Slot &slot) { return static_cast<T>(reinterpret<Stored>(slot)); }
    template <class Call> static Slot call(const Call &function, Slot *) {
        return static_cast<Slot>(function());
    }
};

template <class T> struct Travel<T, kReal> {
    typedef typename std::conditional<sizeof(T) == 4, std::uint32_t, Slot>::type Bits;
    static T read(const Slot &slot) { return reinterpret<T>(slot); }
    template <class Call> static Slot call(const Call &function, Slot *) {
        return reinterpret<Bits>(function());
    }
};

template <class T> struct Travel<T, kPointer> {
    static T read(const Slot &slot) { return reinterpret<T>(slot); }
    template <class Call> static Slot call(const Call &function, Slot *) {
        return reinterpret<std::uintptr_t>(function());
    }
};

template <class T> struct Travel<T, kReference> {
    typedef typename std::remove_reference<T>::type Referent;
    static T read(const Slot &slot) { return static_cast<T>(*pointerIn<Referent>(slot)); }
    template <class Call> static Slot call(const Call &function, Slot *) {
        T &&result = function();
        return reinterpret<std::uintptr_t>(std::addressof(result));
    }
};

// The slot points at a copy that the engine destroys afterwards, so it may be moved from.
template <class T> struct Travel<T, kClass> {
    typedef typename std::conditional<std::is_move_constructible<T>::value, T &&, T &>::type Source;
    static Source read(const Slot &slot) { return static_cast<Source>(*pointerIn<T>(slot)); }
    template <class Call> static Slot call(const Call &function, Slot *slots) {
        ::new (pointerIn<void>(slots[kResultSlot])) T(function());
        return 0;
    }
};

// Goes by bytes, because the type may need more alignment than the engine gives.
template <class T> struct Travel<T, kTrivialClass> {
    static T read(const Slot &slot) {
        alignas(T) unsigned char aligned[sizeof(T)];
        std::memcpy(aligned, pointerIn<void>(slot), sizeof(T));
        return static_cast<typename Travel<T, kClass>::Source>(
            *static_cast<T *>(static_cast<void *>(aligned)));
    }
    template <class Call> static Slot call(const Call &function, Slot *slots) {
        const T result(function());
        std::memcpy(pointerIn<void>(slots[kResultSlot]), static_cast<const void *>(std::addressof(result)),
                    sizeof(T));
        return 0;
    }
};

template <std::size_t...> struct Indexes {};
template <std::size_t N, std::size_t... I> struct CountTo : CountTo<N - 1, N - 1, I...> {};
template <std::size_t... I> struct CountTo<0, I...> { typedef Indexes<I...> type; };

template <class... T> struct AllSupported : std::true_type {};
template <class T, class... Rest>
struct AllSupported<T, Rest...> : std::integral_constant<bool, CategoryOf<Plain<T>>::value != kUnsupported &&
                                                                   AllSupported<Rest...>::value> {};

// A function, or a method of `Base` that is called on an `Object`.
template <class Pointer, class Object, class Base, class R, class... A> struct Invocation {
    const Binding *binding;
    const Slot *slots;

    R operator()() const { return invoke(typename CountTo<sizeof...(A)>::type(), std::is_void<Object>()); }

    template <std::size_t... I> R invoke(Indexes<I...>, std::true_type) const {
        return reinterpret<Pointer>(binding->target)(Travel<A>::read(slots[binding->firstArgument + I])...);
    }

    // A cast of the C kind, because the base may be private.
    template <std::size_t... I> R invoke(Indexes<I...>, std::false_type) const {
        Base *object = (Base *)pointerIn<Object>(slots[kThisSlot]);
        return (object->*reinterpret<Pointer>(binding->target))(
            Travel<A>::read(slots[binding->firstArgument + I])...);
    }

    static Slot thunk(const Binding *binding, Slot *slots) noexcept {
        const Invocation invocation = {binding, slots};
        AS_RS_CATCHING(Travel<Plain<R>>::call(invocation, slots))
    }
};

// What the engine gets to know of a function's C++ type.
struct Typed {
    Thunk thunk;
    // The result, then the parameters.
    const std::uint32_t *types;
    std::size_t typeCount;
};

template <class T> constexpr std::uint32_t describe() {
    return static_cast<std::uint32_t>(CategoryOf<Plain<T>>::value + (CategoryOf<Plain<T>>::size << 8));
}

template <class Pointer, class Object, class Base, class R, class... A> const Typed *typed(std::true_type) {
    static const std::uint32_t types[] = {describe<R>(), describe<A>()...};
    static const Typed description = {&Invocation<Pointer, Object, Base, R, A...>::thunk, types,
                                      1 + sizeof...(A)};
    return &description;
}

template <class Pointer, class Object, class Base, class R, class... A> const Typed *typed(std::false_type) {
    return nullptr;
}

// Catches C++ exceptions around a function whose type was cast away.
inline Slot guard(const Binding *binding, Slot *slots) noexcept {
    AS_RS_CATCHING(binding->inner(binding, slots))
}

}  // namespace as_detail
END_AS_NAMESPACE

#undef AS_RS_CATCHING

#endif
