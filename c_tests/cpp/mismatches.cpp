// Declarations that do not match their C++ function, and that work with the original all the same.
#include "host.h"

#include <cstdarg>
#include <cstdint>

namespace {

// What the platform's convention makes sound. The other calls raise an exception.
#if defined(_WIN64)
const bool spreadsStructs = false, returnsSmallStructs = true, returnsStructsAsReals = false;
#elif defined(__i386__)
const bool spreadsStructs = true, returnsSmallStructs = false, returnsStructsAsReals = false;
#else
const bool spreadsStructs = true, returnsSmallStructs = true, returnsStructsAsReals = true;
#endif
#if defined(__aarch64__)
const bool resultAddressIsFirst = false;
#else
const bool resultAddressIsFirst = true;
#endif

#define RUN_IF(isSound, body)                                                                                \
    CHECK((isSound) ? attempt(body) == asEXECUTION_FINISHED                                                  \
                    : attempt(body) == asEXECUTION_EXCEPTION && exception.find("C++") != std::string::npos)

// Warnings are allowed, and errors are not.
struct Lenient : Host {
    ~Lenient() { complained(); }

    template <class T> void plain(const char *name, asDWORD flags) {
        OK(engine->RegisterObjectType(name, sizeof(T), asOBJ_VALUE | asOBJ_POD | asOBJ_APP_CLASS | flags));
    }
};

enum class Small : std::uint8_t { Top = 200 };

struct Widths : Lenient {
    static std::int64_t wide(std::int64_t n) { return n; }
    static int same(int n) { return n; }
    static int fromSmall(Small n) { return static_cast<int>(n); }
    static int fromBool(bool is) { return is ? 5 : 6; }
    static int idOf(void *id) { return static_cast<int>(reinterpret_cast<std::uintptr_t>(id)); }

    Widths() {
        function("int64 wide(int)", asFUNCTION(wide));
        function("int fromByte(int8)", asFUNCTION(same));
        function("int fromTruth(bool)", asFUNCTION(same));
        function("bool truth(int)", asFUNCTION(same));
        function("int8 lowByte(int)", asFUNCTION(same));
        function("int fromSmall(int)", asFUNCTION(fromSmall));
        function("int fromBool(int)", asFUNCTION(fromBool));
        function("int idOf(int)", asFUNCTION(idOf));
        RUN("int n = -2; expect(wide(n) == 4294967294 && wide(7) == 7 && fromByte(5) == 5);");
        RUN("expect(fromTruth(true) == 1 && truth(2) == true && !truth(0) && lowByte(0x105) == 5);");
        RUN("expect(fromSmall(200) == 200 && fromBool(1) == 5 && fromBool(0) == 6 && idOf(12) == 12);");
    }
};

struct Meter {
    float value;
    Meter &add(float more) { return value += more, *this; }
    void reset() { value = 0; }
    void set(float to) { value = to; }
    int bump() { return static_cast<int>(++value); }
    Meter grown() { return value++, *this; }
};

struct IgnoredResults : Lenient {
    IgnoredResults() {
        plain<Meter>("meter", asOBJ_APP_CLASS_ALLFLOATS);
        OK(engine->RegisterObjectProperty("meter", "float value", 0));
        method("meter", "meter opAddAssign(float)", asMETHODPR(Meter, add, (float), Meter &));
        method("meter", "meter &reset()", asMETHODPR(Meter, reset, (), void));
        method("meter", "int &set(float)", asMETHODPR(Meter, set, (float), void));
        method("meter", "meter setAgain(float)", asMETHODPR(Meter, set, (float), void));
        method("meter", "float bump()", asMETHODPR(Meter, bump, (), int));
        method("meter", "void grow()", asMETHODPR(Meter, grown, (), Meter));
        method("meter", "meter &growAgain()", asMETHODPR(Meter, grown, (), Meter));
        RUN("meter m; m.reset(); m += 2; m.bump(); expect(m.value == 3);");
        RUN_IF(returnsSmallStructs, "meter m; m.reset(); m.grow(); expect(m.value == 1);");
        RUN_IF(returnsSmallStructs, "meter m; m.reset(); m.growAgain(); expect(m.value == 1);");
        RUN("meter m; m.set(3); expect(m.value == 3); m.setAgain(4); expect(m.value == 4);");
    }
};

struct Pair {
    double first, second;
};
struct View {
    const char *bytes;
    std::size_t length;
};
struct Wrapped {
    const int *number;
};
struct Owner {
    Owner() : value(0) {}
    explicit Owner(int initial) : value(initial) {}
    Owner(const Owner &other) : value(other.value) {}
    Owner &operator=(const Owner &other) { return value = other.value, *this; }
    int value;
};

struct SameRegisters : Lenient {
    static float twice(float n) { return 2 * n; }
    static Meter halved(Meter meter) { return {meter.value / 2}; }
    static double scaled(float by, int n) { return static_cast<double>(by) * n; }
    static int onlyNumber(int n) { return n; }
    static int afterReal(float, int n) { return n; }
    static double difference(double a, double b, int times) { return (a - b) * times; }
    static double sum(Pair pair, int times) { return (pair.first + pair.second) * times; }
    static int lastByte(const char *bytes, std::size_t length) { return bytes[length - 1]; }
    static int pointedAt(const int *number) { return *number; }
    static int byValue(Owner owner) { return owner.value; }
    static int byReference(const Owner &owner) { return owner.value; }
    static void makeAt(void *room, int value) { new (room) Owner(value); }
    static Owner make(int value) { return Owner(value); }

    static double total(int count, ...) {
        va_list rest;
        va_start(rest, count);
        double result = 0;
        while (count--) result += va_arg(rest, double);
        va_end(rest);
        return result;
    }

    SameRegisters() {
        const int answer = 42;
        View view = {"abc", 3};
        Wrapped wrapped = {&answer};
        Pair pair = {5, 3};
        plain<Meter>("meter", asOBJ_APP_CLASS_ALLFLOATS);
        plain<Pair>("pair", asOBJ_APP_CLASS_ALLFLOATS | asOBJ_APP_CLASS_ALIGN8);
        plain<View>("view", asOBJ_APP_CLASS_ALLINTS);
        plain<Wrapped>("wrapped", asOBJ_APP_CLASS_ALLINTS);
        valueType<Owner>("owner", asGetTypeTraits<Owner>());
        OK(engine->RegisterObjectProperty("meter", "float value", 0));
        OK(engine->RegisterGlobalProperty("view text", &view));
        OK(engine->RegisterGlobalProperty("wrapped answer", &wrapped));
        OK(engine->RegisterGlobalProperty("pair two", &pair));

        function("meter twice(meter)", asFUNCTION(twice));
        function("float halved(float)", asFUNCTION(halved));
        RUN_IF(returnsStructsAsReals, "meter m; m.value = 2; expect(twice(m).value == 4);");
        RUN_IF(returnsStructsAsReals, "expect(halved(3) == 1.5f);");

        function("double scaled(int, float)", asFUNCTION(scaled));
        function("int onlyNumber(float, int)", asFUNCTION(onlyNumber));
        function("int afterReal(int)", asFUNCTION(afterReal));
        function("double total(int, double, double)", asFUNCTION(total));
        RUN("expect(scaled(3, 0.5f) == 1.5 && onlyNumber(1, 2) == 2 && afterReal(3) == 3);");
        RUN("expect(total(2, 1.5, 2.25) == 3.75);");

        function("double difference(pair, int)", asFUNCTION(difference));
        function("double sum(double, double, int)", asFUNCTION(sum));
        function("int lastByte(view)", asFUNCTION(lastByte));
        function("int pointedAt(wrapped)", asFUNCTION(pointedAt));
        RUN_IF(spreadsStructs, "expect(difference(two, 2) == 4);");
        RUN_IF(spreadsStructs, "expect(sum(1, 2, 3) == 9);");
        // Elsewhere the function gets the struct's address, as it would from the original.
        if (spreadsStructs) RUN("expect(lastByte(text) == 99);");
        RUN("expect(pointedAt(answer) == 42);");

        function("int byValue(const owner &in)", asFUNCTION(byValue));
        function("int byReference(owner)", asFUNCTION(byReference));
        function("owner makeAt(int)", asFUNCTION(makeAt));
        behaviour("owner", asBEHAVE_CONSTRUCT, "void f(int)", asFUNCTION(make), asCALL_CDECL_OBJFIRST);
        RUN("owner made; expect(byValue(made) == 0 && byReference(made) == 0);");
        RUN_IF(resultAddressIsFirst, "expect(byValue(makeAt(4)) == 4);");
        RUN_IF(resultAddressIsFirst, "expect(byReference(owner(5)) == 5);");
    }
};

// The function is written for another convention, which puts its arguments in the same places.
struct OtherConventions : Lenient {
    static float first(Meter *meter, float more) { return meter->value + more; }
    static float last(float more, Meter *meter) { return meter->value - more; }
    static int withoutObject(int n) { return n + 1; }

    OtherConventions() {
        plain<Meter>("meter", asOBJ_APP_CLASS_ALLFLOATS);
        OK(engine->RegisterObjectProperty("meter", "float value", 0));
        method("meter", "float first(float)", asFUNCTION(first), asCALL_CDECL_OBJLAST);
        method("meter", "float last(float)", asFUNCTION(last), asCALL_CDECL_OBJFIRST);
        method("meter", "int next(int)", asFUNCTION(withoutObject), asCALL_CDECL_OBJLAST);
        RUN("meter m; m.value = 5; expect(m.first(1) == 6 && m.last(1) == 4 && m.next(1) == 2);");
    }
};

}  // namespace

int main() {
    Widths();
    IgnoredResults();
    SameRegisters();
    OtherConventions();
}
