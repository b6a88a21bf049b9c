// The script type 'complex'.
#ifndef ANGELSCRIPT_RS_ADDON_SCRIPTMATHCOMPLEX_H
#define ANGELSCRIPT_RS_ADDON_SCRIPTMATHCOMPLEX_H
#define SCRIPTMATHCOMPLEX_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

#include <cmath>

BEGIN_AS_NAMESPACE

struct Complex {
    Complex() : r(0), i(0) {}
    Complex(float real, float imaginary = 0) : r(real), i(imaginary) {}

    Complex operator+(const Complex &other) const { return Complex(r + other.r, i + other.i); }
    Complex operator-(const Complex &other) const { return Complex(r - other.r, i - other.i); }
    Complex operator*(const Complex &other) const {
        return Complex(r * other.r - i * other.i, r * other.i + i * other.r);
    }
    // Dividing by zero gives zero.
    Complex operator/(const Complex &other) const {
        const Complex product = *this * Complex(other.r, -other.i);
        const float divisor = other.squaredLength();
        return divisor == 0 ? Complex() : Complex(product.r / divisor, product.i / divisor);
    }

    Complex &operator+=(const Complex &other) { return *this = *this + other; }
    Complex &operator-=(const Complex &other) { return *this = *this - other; }
    Complex &operator*=(const Complex &other) { return *this = *this * other; }
    Complex &operator/=(const Complex &other) { return *this = *this / other; }

    bool operator==(const Complex &other) const { return r == other.r && i == other.i; }
    bool operator!=(const Complex &other) const { return !(*this == other); }

    float length() const { return std::sqrt(squaredLength()); }
    float squaredLength() const { return r * r + i * i; }

    Complex get_ri() const { return *this; }
    Complex get_ir() const { return Complex(i, r); }
    void set_ri(const Complex &other) { *this = other; }
    void set_ir(const Complex &other) { *this = other.get_ir(); }

    float r;
    float i;
};

inline void RegisterScriptMathComplex(asIScriptEngine *engine) {
    as_detail::call(engine)->asLibrary_RegisterComplex(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
