// How the classes reach the library, and how a C++ exception comes back through it. Private to
// <angelscript.h>.
#ifndef ANGELSCRIPT_RS_CALLS_H
#define ANGELSCRIPT_RS_CALLS_H

BEGIN_AS_NAMESPACE
namespace as_detail {

inline const void *pointerAt(const void *object, std::size_t offset) {
    const void *pointer;
    std::memcpy(&pointer, static_cast<const char *>(object) + offset, sizeof pointer);
    return pointer;
}

// Of an engine, a module, a context, a type, a generic call or a shared bool.
inline const asSApi &apiOf(const void *object) { return *static_cast<const asSApi *>(pointerAt(object, 0)); }

// Of a script object, a function or an object of the library's, through its type.
inline const asSApi &apiOfCounted(const void *object) { return apiOf(pointerAt(object, 8)); }

// The table of the last engine that this program or plug-in used, for the few add-on calls that have
// no object. Given a table, it keeps that one.
AS_RS_LOCAL inline const asSApi *rememberedApi(const asSApi *latest = nullptr) {
    static const asSApi *remembered;
#if defined(__GNUC__)
    const asSApi *earlier = __atomic_load_n(&remembered, __ATOMIC_RELAXED);
    if (latest && latest != earlier) __atomic_store_n(&remembered, latest, __ATOMIC_RELAXED);
#else
    const asSApi *earlier = remembered;
    if (latest && latest != earlier) remembered = latest;
#endif
    return latest ? latest : earlier;
}

#ifdef AS_RS_EXCEPTIONS
inline void releaseException(void *exception) { delete static_cast<std::exception_ptr *>(exception); }

// Inside a catch block: gives the exception to the library. `binding` is null for a callback.
AS_RS_COLD inline void handOver(const asSApi &api, const void *binding) noexcept {
    api.asHostThrew(binding, new (std::nothrow) std::exception_ptr(std::current_exception()),
                    releaseException);
}

AS_RS_COLD inline void throwAgain(const asSApi &api, std::size_t since) {
    asFREEFUNC_t release = nullptr;
    void *taken = api.asTakeHostException(since, &release);
    if (!taken) return;
    const std::exception_ptr exception = *static_cast<std::exception_ptr *>(taken);
    release(taken);
    if (exception) std::rethrow_exception(exception);
}
#else
inline void handOver(const asSApi &, const void *) {}
inline void throwAgain(const asSApi &, std::size_t) {}
#endif

// A temporary around one call that may run the host's code. At its end, it throws what that threw.
class Call {
public:
    explicit Call(const asSApi &functions) : api(functions), throwsBefore(functions.throws) {}
    Call(const Call &) = default;
    ~Call() noexcept(false) {
        if (api.throws != throwsBefore) throwAgain(api, throwsBefore);
    }

    const asSApi *operator->() const { return &api; }

private:
    const asSApi &api;
    std::size_t throwsBefore;
};

// The same for the calls that a game makes most. With no destructor, it stays small enough to inline.
template <class... Params>
inline int callOften(const asSApi &api, int (*asSApi::*function)(Params...), Params... arguments) {
    const std::size_t throwsBefore = api.throws;
    const int result = (api.*function)(arguments...);
    if (api.throws != throwsBefore) throwAgain(api, throwsBefore);
    return result;
}

// The same around a call that sets a callback, which may then throw.
class CallSettingCallback : public Call {
public:
    explicit CallSettingCallback(const asSApi &functions) : Call(functions) {
#ifdef AS_RS_EXCEPTIONS
        functions.asGuardCallbacks(guard);
#endif
    }
    CallSettingCallback(const CallSettingCallback &) = delete;
    ~CallSettingCallback() noexcept(false) { (*this)->asGuardCallbacks(nullptr); }

private:
    AS_RS_LOCAL AS_RS_CALLS_ERASED static std::size_t guard(void *first, void *second, void *third,
                                                            asFUNCTION_t code, const asSApi *table) {
        AS_RS_TRY {
            return reinterpret_cast<std::size_t (*)(void *, void *, void *)>(code)(first, second, third);
        }
        AS_RS_CATCH { handOver(*table, nullptr); }
        return ~reinterpret_cast<std::size_t>(table);
    }
};

}  // namespace as_detail
END_AS_NAMESPACE

#endif
