// asSFuncPtr and the macros that make one. Private to <angelscript.h>.
#ifndef ANGELSCRIPT_RS_FUNCTION_POINTER_H
#define ANGELSCRIPT_RS_FUNCTION_POINTER_H

#define asFUNCTION(...) as_detail::asFunction(__VA_ARGS__)
#define asFUNCTIONPR(function, params, result)                                                               \
    as_detail::asPack(reinterpret_cast<void (*)()>(static_cast<result(*) params>(function)),                 \
                      decltype(as_detail::asDescribe(static_cast<result(*) params>(nullptr)))::asTyped)

// With Microsoft's ABI, a pointer into a virtual base may be shorter than one into the class.
#ifdef AS_RS_MICROSOFT
#define AS_RS_METHOD_SIZE(object, ...)                                                                       \
    sizeof(as_detail::asClass<char object::*>::asSelect(&object::__VA_ARGS__))
#else
#define AS_RS_METHOD_SIZE(object, ...) sizeof(void (object::*)())
#endif

// These pass the address of a temporary, since a cast to another type of method draws a warning.
// They name the class only before `::`, where it needs no `typename` and no function can hide it.
#define asMETHOD(object, ...)                                                                                \
    as_detail::asPack(                                                                                       \
        &static_cast<decltype(as_detail::asClass<char object::*>::asSelect(&object::__VA_ARGS__))>(          \
            &object::__VA_ARGS__),                                                                           \
        AS_RS_METHOD_SIZE(object, __VA_ARGS__),                                                              \
        decltype(as_detail::asDescribeMethod(                                                                \
            as_detail::asClass<char object::*>::asSelect(&object::__VA_ARGS__),                              \
            static_cast<char object::*>(nullptr)))::asTyped)
#define asMETHODPR(object, method, params, result)                                                           \
    as_detail::asPack(&static_cast<as_detail::asTemporary<result(object::*) params>>(                        \
                          static_cast<result(object::*) params>(&object::method)),                           \
                      sizeof(void (object::*)()),                                                            \
                      decltype(as_detail::asDescribeMethod(static_cast<result(object::*) params>(nullptr),   \
                                                           static_cast<char object::*>(nullptr)))::asTyped)

#define AS_METHOD_AMBIGUITY_CAST(type) static_cast<type>

// Unlike offsetof, this also takes classes with virtual methods.
#define asOFFSET(object, member)                                                                             \
    (static_cast<int>(reinterpret_cast<std::size_t>(&reinterpret_cast<const volatile char &>(                \
                          reinterpret_cast<object *>(std::size_t(1) << 20)->member)) -                       \
                      (std::size_t(1) << 20)))

BEGIN_AS_NAMESPACE

class asCSimpleDummy {};
typedef void (asCSimpleDummy::*asSIMPLEMETHOD_t)();
const int SINGLE_PTR_SIZE = sizeof(asSIMPLEMETHOD_t);

// A function or a method of the host's. Binding libraries read and write `ptr` and `flag`.
struct asSFuncPtr {
    asSFuncPtr(asBYTE kind = 0) : ptr(), flag(kind), typedTarget(0), typed(nullptr) {}

    void CopyMethodPtr(const void *method, std::size_t size) {
        std::memcpy(ptr.dummy, method, size);
        typed = nullptr;
    }

    union {
        char dummy[25];
        struct {
            asMETHOD_t mthd;
            char dummy[25 - sizeof(asMETHOD_t)];
        } m;
        struct {
            asFUNCTION_t func;
            char dummy[25 - sizeof(asFUNCTION_t)];
        } f;
    } ptr;
    // 1: a generic function. 2: any other function. 3: a method.
    asBYTE flag;
    // The start of `ptr` when `typed` was set, which tells whether the host has replaced the function.
    std::uint32_t typedTarget;
    // Null where the C++ type is not known. The engine then goes by the declaration and the flags.
    const as_detail::Typed *typed;
};

namespace as_detail {

#ifndef AS_RS_MICROSOFT
static_assert(sizeof(asMETHOD_t) <= sizeof(Binding().target), "this kind of method pointer is too large");
#endif

AS_RS_NOINLINE inline asSFuncPtr asPack(asFUNCTION_t function, const Typed &description) noexcept {
    asSFuncPtr packed(static_cast<asBYTE>(description.kind));
    packed.ptr.f.func = function;
    packed.typedTarget = bitsAt<std::uint32_t>(packed.ptr.dummy);
    packed.typed = &description;
    return packed;
}

AS_RS_NOINLINE inline asSFuncPtr asPack(const void *method, std::size_t size,
                                        const Typed &description) noexcept {
    asSFuncPtr packed(asPOINTER_METHOD);
    packed.CopyMethodPtr(method, size);
    packed.typedTarget = bitsAt<std::uint32_t>(packed.ptr.dummy);
    packed.typed = &description;
    return packed;
}

template <class Result, class... Params>
inline asSFuncPtr asFunction(Result (*function)(Params...)) noexcept {
    return as_detail::asPack(reinterpret_cast<asFUNCTION_t>(function),
                             decltype(as_detail::asDescribe(function))::asTyped);
}

// Takes whatever else: a lambda without captures, an address, a null, a function that no thunk calls.
struct OtherFunction {
    template <class T> OtherFunction(T function) : packed(from(function, std::is_class<T>())) {}
    OtherFunction(std::nullptr_t) : packed(asPOINTER_FUNCTION) {}
    asSFuncPtr packed;

private:
    template <class T> static asSFuncPtr from(const T &lambda, std::true_type) {
        return as_detail::asFunction(+lambda);
    }
    template <class T> static asSFuncPtr from(T address, std::false_type) {
        return asPack(reinterpret_cast<asFUNCTION_t>(std::uintptr_t(address)),
                      decltype(as_detail::asDescribe(address))::asTyped);
    }
};

inline asSFuncPtr asFunction(OtherFunction function) { return function.packed; }

template <class Member, class Object> Object *ownerOf(Member Object::*);

}  // namespace as_detail

template <class T> inline asSFuncPtr asFunctionPtr(T function) { return as_detail::asFunction(function); }

template <int N> struct asSMethodPtr {
    template <class M> static asSFuncPtr Convert(M method) {
        typedef typename std::remove_pointer<decltype(as_detail::ownerOf(method))>::type Object;
        typedef as_detail::Choose<std::is_same<M, void (Object::*)()>::value, as_detail::ErasedMethod<Object>,
                                  decltype(as_detail::asDescribeMethod(method,
                                                                       static_cast<char Object::*>(nullptr)))>
            Description;
        return as_detail::asPack(&method, sizeof method, Description::asTyped);
    }
};

// The asOBJ_APP_* flags of a C++ type. The engine needs them only for functions without a thunk.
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
