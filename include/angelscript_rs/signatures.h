// What the engine gets to know of a function's C++ type. Private to <angelscript.h>.
//
// Each type becomes a code, which registration compares with the script declaration, and a plainer
// type for the thunk. A class that cannot be looked into without risk gets no thunk: the engine then
// goes by the asOBJ_APP_* flags, as the original does. All of this is worked out in types alone,
// because a function for each signature is what makes a binding file slow to compile.
#ifndef ANGELSCRIPT_RS_SIGNATURES_H
#define ANGELSCRIPT_RS_SIGNATURES_H

BEGIN_AS_NAMESPACE
namespace as_detail {

template <bool Condition, class Then, class Otherwise>
using Choose = typename std::conditional<Condition, Then, Otherwise>::type;

template <bool...> struct Truths {};
template <bool... Each> using AllTrue = std::is_same<Truths<true, Each...>, Truths<Each..., true>>;

// One type serves a number of 32 bits and one of 64, where they travel alike.
#ifdef AS_RS_WIDE_ARGUMENTS
typedef Slot Integer32;
typedef double Real32;
#else
typedef std::uint32_t Integer32;
typedef float Real32;
#endif

template <asECppCategory Category, std::size_t Size, class AsParam, class AsResult> struct Travels {
    typedef Travels type;
    typedef AsParam Param;
    typedef AsResult Result;
    static const std::uint32_t code = static_cast<std::uint32_t>(std::size_t(Category) | Size << 8);
    static const bool hasThunk = Category != asCPP_OPAQUE;
};

typedef Travels<asCPP_OPAQUE, 0, void *, void *> Opaque;

template <asECppCategory Category>
using Address = Travels<Category, sizeof(void *), std::uintptr_t, std::uintptr_t>;

// The caller extends an argument of less than 32 bits, so those keep their type.
template <class T>
using Integer = Travels<std::is_signed<T>::value ? asCPP_SIGNED : asCPP_UNSIGNED, sizeof(T),
                        Choose<(sizeof(T) < 4), T, Choose<sizeof(T) == 4, Integer32, Slot>>,
                        Choose<sizeof(T) <= 4, Integer32, Slot>>;

template <class T, class = void> struct HasSize : std::false_type {};
template <class T> struct HasSize<T, decltype(void(sizeof(T)))> : std::true_type {};

// To ask for the size of a template's instance may be an error where an argument is incomplete.
template <class T>
struct IsComplete : Choose<std::is_class<T>::value || std::is_union<T>::value, HasSize<T>, std::true_type> {};
template <class T> struct IsComplete<const T> : IsComplete<T> {};
template <template <class...> class Template, class... Arguments>
struct IsComplete<Template<Arguments...>> : Choose<AllTrue<IsComplete<Arguments>::value...>::value,
                                                   HasSize<Template<Arguments...>>, std::false_type> {};
template <template <class, std::size_t> class Template, class Item, std::size_t Count>
struct IsComplete<Template<Item, Count>>
    : Choose<IsComplete<Item>::value, HasSize<Template<Item, Count>>, std::false_type> {};

// By the Itanium ABI, a class whose copying or destruction runs code travels as the address of a
// copy that the caller destroys. That is just what the engine has in the slot.
#ifndef AS_RS_MICROSOFT
template <class T> using ByAddress = Travels<asCPP_CLASS, sizeof(T), std::uintptr_t, InPlace>;
#else
template <class T>
using ByAddress = Choose<std::is_convertible<T, T>::value, Travels<asCPP_CLASS, sizeof(T), T, InPlace>, Opaque>;
#endif

template <class T, class From>
using RunsCodeFrom = std::integral_constant<bool, std::is_constructible<T, From>::value &&
                                                      !std::is_trivially_constructible<T, From>::value>;

template <class T> struct DestroyedByCode {
    typedef Choose<std::is_destructible<T>::value, ByAddress<T>, Opaque> type;
};
template <class T> struct DestroyedByNothing {
    static const bool runsCode = RunsCodeFrom<T, const T &>::value || RunsCodeFrom<T, T &&>::value;
    typedef Choose<
        runsCode, Choose<std::is_trivially_copyable<T>::value, Opaque, ByAddress<T>>,
        Choose<std::is_convertible<T, T>::value, Travels<asCPP_TRIVIAL_CLASS, sizeof(T), T, T>, Opaque>>
        type;
};

template <class T>
struct CompleteClass
    : Choose<std::is_trivially_destructible<T>::value, DestroyedByNothing<T>, DestroyedByCode<T>> {};

template <class T> struct TravelOf;

template <class T, bool = std::is_integral<T>::value, bool = std::is_enum<T>::value,
          bool = std::is_class<T>::value || std::is_union<T>::value>
struct PlainTravel : Opaque {};
template <class T>
struct PlainTravel<T, true, false, false> : Choose<sizeof(T) <= sizeof(Slot), Integer<T>, Opaque> {};
template <class T>
struct PlainTravel<T, false, true, false> : TravelOf<typename std::underlying_type<T>::type> {};
template <class T>
struct PlainTravel<T, false, false, true> : Choose<IsComplete<T>::value, CompleteClass<T>, Opaque> {};

// Its `type` is the Travels for a result or a parameter.
template <class T> struct TravelOf : PlainTravel<typename std::remove_cv<T>::type> {};
template <class T> struct TravelOf<T *> : Address<asCPP_POINTER> {};
template <class T> struct TravelOf<T &> : Address<asCPP_REFERENCE> {};
template <class T> struct TravelOf<T &&> : Address<asCPP_REFERENCE> {};
template <class T> struct TravelOf<const T> : TravelOf<T> {};
template <> struct TravelOf<float> : Travels<asCPP_REAL, 4, Real32, Real32> {};
template <> struct TravelOf<double> : Travels<asCPP_REAL, 8, double, double> {};
template <> struct TravelOf<void> : Travels<asCPP_VOID, 1, void, Integer32> {};

// The result of a `void()` that may be any function, with its type cast away.
typedef Travels<asCPP_VOID, 0, void, Integer32> VoidOrErased;

struct Typed {
    // Null where a type is opaque.
    Thunk thunk;
    // The result, then the parameters.
    const std::uint32_t *types;
    std::size_t typeCount;
    // An asEPointerKind, plus asEPointerTraits.
    unsigned kind;
};

const unsigned kFunction = unsigned(asPOINTER_FUNCTION) | AS_RS_FUNCTION_TRAITS;
const unsigned kMethod = unsigned(asPOINTER_METHOD) | AS_RS_FUNCTION_TRAITS;

struct NoCaller {
    static constexpr Thunk thunk = nullptr;
};

template <unsigned Kind, class This, class Result, class... Params> struct AS_RS_LOCAL Signature {
    typedef Caller<This, typename CountTo<sizeof...(Params)>::type, typename Result::Result,
                   typename Params::Param...>
        Shared;
    static const std::uint32_t types[1 + sizeof...(Params)];
    static const Typed asTyped;
};

template <unsigned Kind, class This, class Result, class... Params>
const std::uint32_t Signature<Kind, This, Result, Params...>::types[] = {Result::code, Params::code...};

template <unsigned Kind, class This, class Result, class... Params>
const Typed Signature<Kind, This, Result, Params...>::asTyped = {
    Choose<AllTrue<Result::hasThunk, Params::hasThunk...>::value, Shared, NoCaller>::thunk, types,
    1 + sizeof...(Params), Kind};

// For a C-variadic function, and a method that is volatile or wants an rvalue.
template <unsigned Kind, std::size_t Fixed = 0> struct AS_RS_LOCAL NoSignature {
    static const Typed asTyped;
};
template <unsigned Kind, std::size_t Fixed>
const Typed NoSignature<Kind, Fixed>::asTyped = {nullptr, nullptr, Fixed, Kind};

// For a convention that no thunk has.
template <class T> struct WithoutThunk : TravelOf<T>::type {
    static const bool hasThunk = false;
};

typedef Signature<asPOINTER_GENERIC, void, TravelOf<void>::type, Address<asCPP_POINTER>> GenericFunction;

// The rest is declared for decltype only. Its names stand in the public macros, where the host's own
// macros are in force, and so they start with `as`.
template <class Result, class... Params>
Signature<kFunction, void, typename TravelOf<Result>::type, typename TravelOf<Params>::type...>
    asDescribe(Result (*)(Params...));
Signature<kFunction, void, VoidOrErased> asDescribe(asFUNCTION_t);
GenericFunction asDescribe(asGENFUNC_t);
template <class Result, class... Params>
NoSignature<kFunction | asPOINTER_VARIADIC, sizeof...(Params)> asDescribe(Result (*)(Params..., ...));
#ifdef AS_RS_STDCALL
template <class Result, class... Params>
Signature<kFunction | asPOINTER_STDCALL, void, WithoutThunk<Result>, typename TravelOf<Params>::type...>
    asDescribe(Result(AS_RS_STDCALL *)(Params...));
template <class Result, class... Params>
Signature<kFunction | asPOINTER_THISCALL, void, WithoutThunk<Result>, typename TravelOf<Params>::type...>
    asDescribe(Result(AS_RS_THISCALL *)(Params...));
#endif
NoSignature<kFunction> asDescribe(...);

// A virtual or private base has no conversion of method pointers, so there the thunk casts the object.
template <class Object, class Base, class = void> struct Inheritance {
    typedef Base Owner;
    typedef Receiver<Object, Base> This;
};
template <class Object, class Base>
struct Inheritance<Object, Base, decltype(void(static_cast<Object *>(static_cast<Base *>(nullptr))))> {
    typedef Object Owner;
    typedef Receiver<void, void> This;
};

#ifdef AS_RS_MICROSOFT
// A pointer into a class with virtual bases does not tell where they lie, unless it has the longest form.
template <class Base> using NeedsClass = std::integral_constant<bool, sizeof(char Base::*) == 2 * sizeof(int)>;
template <class Object, class Base>
using ReceiverOf =
    Choose<NeedsClass<Base>::value, Receiver<Object, Base, Base>, typename Inheritance<Object, Base>::This>;
#define AS_RS_METHOD_OF(Base) (kMethod | (NeedsClass<Base>::value ? unsigned(asPOINTER_NEEDS_THUNK) : 0))
#else
template <class Object, class Base> using ReceiverOf = typename Inheritance<Object, Base>::This;
#define AS_RS_METHOD_OF(Base) kMethod
#endif

template <class Object>
using ErasedMethod =
    Signature<AS_RS_METHOD_OF(Object) | AS_RS_METHOD_STYLE, ReceiverOf<Object, Object>, VoidOrErased>;

template <class T> using asTemporary = const T &;

template <class AnyMember> struct asClass;
template <class Object> struct asClass<char Object::*> {
    // The type to cast `&Object::method` to. Of an overloaded name, the original's macro picks the
    // method without parameters.
    template <class Method, class Base>
    static asTemporary<Method Inheritance<Object, Base>::Owner::*> asSelect(Method Base::*);
    static asTemporary<void (Object::*)()> asSelect(void (Object::*)());
#if defined(AS_RS_CDECL) && defined(_WIN32) && defined(__clang__)
    // Clang would make `Method` thiscall.
    template <class Base, class Result, class... Params>
    static asTemporary<Result (AS_RS_CDECL Inheritance<Object, Base>::Owner::*)(Params...)>
        asSelect(Result (AS_RS_CDECL Base::*)(Params...));
    template <class Base, class Result, class... Params>
    static asTemporary<Result (AS_RS_CDECL Inheritance<Object, Base>::Owner::*)(Params...) const>
        asSelect(Result (AS_RS_CDECL Base::*)(Params...) const);
#endif
};

// The class comes as an argument, which compiles faster than a template argument.
#define AS_RS_DESCRIBE_METHOD(convention, style, qualifiers, ...)                                            \
    template <class Object, class Base, class Result, class... Params>                                       \
    Signature<AS_RS_METHOD_OF(Base) | style, ReceiverOf<Object, Base>, __VA_ARGS__,                          \
              typename TravelOf<Params>::type...>                                                            \
    asDescribeMethod(Result (convention Base::*)(Params...) qualifiers, char Object::*);
#define AS_RS_USUAL
AS_RS_DESCRIBE_METHOD(AS_RS_USUAL, AS_RS_METHOD_STYLE, AS_RS_USUAL, typename TravelOf<Result>::type)
AS_RS_DESCRIBE_METHOD(AS_RS_USUAL, AS_RS_METHOD_STYLE, const, typename TravelOf<Result>::type)
AS_RS_DESCRIBE_METHOD(AS_RS_USUAL, AS_RS_METHOD_STYLE, &, typename TravelOf<Result>::type)
AS_RS_DESCRIBE_METHOD(AS_RS_USUAL, AS_RS_METHOD_STYLE, const &, typename TravelOf<Result>::type)
#ifdef AS_RS_STDCALL
AS_RS_DESCRIBE_METHOD(AS_RS_STDCALL, asPOINTER_STDCALL, AS_RS_USUAL, WithoutThunk<Result>)
AS_RS_DESCRIBE_METHOD(AS_RS_STDCALL, asPOINTER_STDCALL, const, WithoutThunk<Result>)
AS_RS_DESCRIBE_METHOD(AS_RS_OTHER_METHOD_CALL, AS_RS_OTHER_METHOD_STYLE, AS_RS_USUAL, WithoutThunk<Result>)
AS_RS_DESCRIBE_METHOD(AS_RS_OTHER_METHOD_CALL, AS_RS_OTHER_METHOD_STYLE, const, WithoutThunk<Result>)
#endif
#undef AS_RS_USUAL
#undef AS_RS_DESCRIBE_METHOD

template <class Object, class Base, class Result, class... Params>
NoSignature<AS_RS_METHOD_OF(Base) | asPOINTER_VARIADIC, 1 + sizeof...(Params)>
asDescribeMethod(Result (Base::*)(Params..., ...), char Object::*);

struct AnyMethod {
    template <class Method> AnyMethod(Method);
};
template <class Object>
NoSignature<AS_RS_METHOD_OF(Object) | AS_RS_METHOD_STYLE> asDescribeMethod(AnyMethod, char Object::*);
#undef AS_RS_METHOD_OF

}  // namespace as_detail
END_AS_NAMESPACE

#endif
