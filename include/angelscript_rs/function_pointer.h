// asSFuncPtr and the macros that make one. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_FUNCTION_POINTER_H
#define ANGELSCRIPT_RS_FUNCTION_POINTER_H

// Hosts write a namespace before these, so they start with an unqualified public name.
#define asFUNCTION(...) asFunctionPtr(__VA_ARGS__)
#define asFUNCTIONPR(function, params, result) asFunctionPtr(static_cast<result(*) params>(function))
#define asMETHOD(object, ...) asSMethodPtr<0>::Of<object>::pointer(&object::__VA_ARGS__)
#define asMETHODPR(object, method, params, result)                                                           \
    asSMethodPtr<0>::Of<object>::pointer(static_cast<result(object::*) params>(&object::method))

#define AS_METHOD_AMBIGUITY_CAST(type) static_cast<type>

// Unlike offsetof, this also takes classes with virtual methods.
#define asOFFSET(object, member)                                                                             \
    (static_cast<int>(reinterpret_cast<std::size_t>(&reinterpret_cast<const volatile char &>(                \
                          reinterpret_cast<object *>(std::size_t(1) << 20)->member)) -                       \
                      (std::size_t(1) << 20)))

BEGIN_AS_NAMESPACE

class asCUnknownClass;
typedef void (asCUnknownClass::*asMETHOD_t)();

class asCSimpleDummy {};
typedef void (asCSimpleDummy::*asSIMPLEMETHOD_t)();
const int SINGLE_PTR_SIZE = sizeof(asSIMPLEMETHOD_t);

// A function or a method of the host's. Binding libraries read and write `ptr` and `flag`.
struct asSFuncPtr {
    asSFuncPtr(asBYTE kind = 0) : flag(kind), typed(nullptr) { std::memset(&ptr, 0, sizeof ptr); }

    void CopyMethodPtr(const void *method, std::size_t size) {
        std::memcpy(ptr.dummy, method, size);
        typed = nullptr;
    }

    union {
        char dummy[25];
        struct {
            asMETHOD_t mthd;
        } m;
        struct {
            asFUNCTION_t func;
        } f;
    } ptr;
    // 1: a generic function. 2: any other function. 3: a method.
    asBYTE flag;
    // Null where the C++ type is not known. The engine then goes by the declaration and the flags.
    const as_detail::Typed *typed;
};

namespace as_detail {

enum PointerKind { kGenericFunction = 1, kFunction = 2, kMethod = 3 };

template <class Pointer>
inline asSFuncPtr pack(PointerKind kind, const Pointer &pointer, const Typed *description) {
    static_assert(sizeof pointer <= sizeof(Binding().target), "this kind of method pointer is too large");
    asSFuncPtr packed(static_cast<asBYTE>(kind));
    packed.CopyMethodPtr(&pointer, sizeof pointer);
    packed.typed = description;
    return packed;
}

// Takes whatever no typed overload does: an address, a null, a C-variadic function.
template <PointerKind Kind> struct Untyped {
    template <class T> Untyped(T pointer) : packed(pack(Kind, pointer, nullptr)) {}
    Untyped(int address) : packed(pack(Kind, static_cast<std::intptr_t>(address), nullptr)) {}
    Untyped(std::nullptr_t) : packed(Kind) {}
    asSFuncPtr packed;
};

template <class R, class... A> inline asSFuncPtr functionPointer(R (*function)(A...)) {
    typedef R (*Pointer)(A...);
    const PointerKind kind = std::is_same<Pointer, asGENFUNC_t>::value ? kGenericFunction : kFunction;
    return pack(kind, function, typed<Pointer, void, void, R, A...>(AllSupported<R, A...>()));
}

inline asSFuncPtr functionPointer(Untyped<kFunction> function) { return function.packed; }

// A lambda without captures converts to its function.
template <class T> inline auto decayed(const T &lambda, std::true_type) -> decltype(+lambda) {
    return +lambda;
}
template <class T> inline T decayed(T function, std::false_type) { return function; }

template <class Object> struct MethodOf {
#define AS_RS_METHOD_POINTER(qualifiers)                                                                     \
    template <class Base, class R, class... A>                                                               \
    static asSFuncPtr pointer(R (Base::*method)(A...) qualifiers) {                                          \
        typedef R (Object::*Own)(A...) qualifiers;                                                           \
        return adjusted<Own, Base, R, A...>(method, IsPlainBase<Base>());                                    \
    }
    // A virtual or private base has no conversion of method pointers, and the thunk casts the object.
    template <class Base, class = void> struct IsPlainBase : std::false_type {};
    template <class Base>
    struct IsPlainBase<Base, decltype(static_cast<void>(static_cast<Object *>(std::declval<Base *>())))>
        : std::true_type {};

    AS_RS_METHOD_POINTER()
    AS_RS_METHOD_POINTER(const)
    AS_RS_METHOD_POINTER(&)
    AS_RS_METHOD_POINTER(const &)
#undef AS_RS_METHOD_POINTER

    // Of an overloaded name, the original's macro picks the method without parameters.
    static asSFuncPtr pointer(void (Object::*method)()) {
        return adjusted<void (Object::*)(), Object, void>(method, std::true_type());
    }

    static asSFuncPtr pointer(Untyped<kMethod> method) { return method.packed; }

    template <class Own, class Base, class R, class... A, class Inherited>
    static asSFuncPtr adjusted(Inherited method, std::true_type) {
        const Own own = method;
        return pack(kMethod, own, typed<Own, Object, Object, R, A...>(AllSupported<R, A...>()));
    }

    template <class Own, class Base, class R, class... A, class Inherited>
    static asSFuncPtr adjusted(Inherited method, std::false_type) {
        return pack(kMethod, method, typed<Inherited, Object, Base, R, A...>(AllSupported<R, A...>()));
    }
};

template <class Member, class Object> Object *ownerOf(Member Object::*);

}  // namespace as_detail

template <class T> inline asSFuncPtr asFunctionPtr(T function) {
    return as_detail::functionPointer(as_detail::decayed(function, std::is_class<T>()));
}

template <int N> struct asSMethodPtr {
    template <class Object> using Of = as_detail::MethodOf<Object>;

    template <class M> static asSFuncPtr Convert(M method) {
        typedef typename std::remove_pointer<decltype(as_detail::ownerOf(method))>::type Object;
        return as_detail::MethodOf<Object>::pointer(method);
    }
};

// The asOBJ_APP_* flags of a C++ type. The engine needs them only for functions without a C++ type.
template <class T> asUINT asGetTypeTraits() {
    if (std::is_floating_point<T>::value) return asOBJ_APP_FLOAT;
    if (std::is_integral<T>::value || std::is_pointer<T>::value || std::is_enum<T>::value)
        return asOBJ_APP_PRIMITIVE;
    if (std::is_array<T>::value) return asOBJ_APP_ARRAY;
    if (!std::is_class<T>::value) return 0;
    const bool runsCode[] = {
        std::is_default_constructible<T>::value && !std::is_trivially_default_constructible<T>::value,
        std::is_destructible<T>::value && !std::is_trivially_destructible<T>::value,
        std::is_copy_assignable<T>::value && !std::is_trivially_copy_assignable<T>::value,
        std::is_copy_constructible<T>::value && !std::is_trivially_copy_constructible<T>::value,
    };
    // The four flags are neighbours, in this order.
    asUINT flags = asOBJ_APP_CLASS;
    for (int index = 0; index < 4; index++)
        flags |= runsCode[index] ? asUINT(asOBJ_APP_CLASS_CONSTRUCTOR) << index : 0;
    return flags;
}

END_AS_NAMESPACE

#endif
