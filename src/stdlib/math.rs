//! The maths functions, and `complex`.

use std::cell::Cell;
use std::ops::{Add, Div, Mul, Sub};

use super::registrar::{In, Out, Registrar};
use crate::engine::{Engine, Outcome};
use crate::native::Made;
use crate::runtime::Hooks;
use crate::types::{Intrinsic, TypeFlags};

/// Relative, but absolute next to zero.
macro_rules! close_to {
    ($real:ty) => {
        |a: $real, b: $real, epsilon: $real| {
            let difference = (a - b).abs();
            a == b
                || (a == 0.0 || b == 0.0) && difference < epsilon
                || difference / (a.abs() + b.abs()) < epsilon
        }
    };
}

/// Trigonometry, logarithms and powers, for one type of real.
macro_rules! transcendentals {
    ($r:ident, $real:ident, $name:literal) => {
        transcendentals!($r, $real, $name: "cos" cos "sin" sin "tan" tan "acos" acos "asin" asin "atan" atan);
        $r.function(concat!($name, " atan2(", $name, ", ", $name, ")"), $real::atan2);
        transcendentals!($r, $real, $name: "cosh" cosh "sinh" sinh "tanh" tanh "log" ln "log10" log10);
        $r.function(concat!($name, " pow(", $name, ", ", $name, ")"), $real::powf);
    };
    ($r:ident, $real:ident, $name:literal: $($function:literal $method:ident)*) => {$(
        $r.function(concat!($name, " ", $function, "(", $name, ")"), $real::$method);
    )*};
}

macro_rules! fraction {
    ($real:ty) => {
        |x: $real| (if x.is_infinite() { 0.0 } else { x.fract() }).copysign(x)
    };
}

fn register_for_both_reals(r: &mut Registrar) {
    r.leaf = true;
    r.function("float fpFromIEEE(uint)", f32::from_bits);
    r.function("uint fpToIEEE(float)", f32::to_bits);
    r.function("double fpFromIEEE(uint64)", f64::from_bits);
    r.function("uint64 fpToIEEE(double)", f64::to_bits);
    r.function("bool closeTo(float, float, float = 0.00001f)", close_to!(f32));
    r.function("bool closeTo(double, double, double = 0.0000000001)", close_to!(f64));
}

pub fn register_math(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    register_for_both_reals(&mut r);
    transcendentals!(r, f32, "float");
    r.intrinsic(Intrinsic::Sqrt).function("float sqrt(float)", f32::sqrt);
    r.function("float ceil(float)", f32::ceil);
    r.intrinsic(Intrinsic::Abs).function("float abs(float)", f32::abs);
    r.function("float floor(float)", f32::floor);
    r.function("float fraction(float)", fraction!(f32));
    r.finish()
}

pub fn register_double_math(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    register_for_both_reals(&mut r);
    transcendentals!(r, f64, "double");
    r.function("double sqrt(double)", f64::sqrt);
    r.function("double ceil(double)", f64::ceil);
    r.function("double abs(double)", f64::abs);
    r.function("double floor(double)", f64::floor);
    r.function("double fraction(double)", fraction!(f64));
    r.finish()
}

#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C)]
struct Complex {
    r: f32,
    i: f32,
}

impl Complex {
    fn squared_length(self) -> f32 {
        self.r * self.r + self.i * self.i
    }

    fn swapped(self) -> Complex {
        Complex { r: self.i, i: self.r }
    }
}

impl Add for Complex {
    type Output = Complex;

    fn add(self, other: Complex) -> Complex {
        Complex { r: self.r + other.r, i: self.i + other.i }
    }
}

impl Sub for Complex {
    type Output = Complex;

    fn sub(self, other: Complex) -> Complex {
        Complex { r: self.r - other.r, i: self.i - other.i }
    }
}

impl Mul for Complex {
    type Output = Complex;

    fn mul(self, other: Complex) -> Complex {
        Complex { r: self.r * other.r - self.i * other.i, i: self.r * other.i + self.i * other.r }
    }
}

/// Dividing by zero gives zero.
impl Div for Complex {
    type Output = Complex;

    fn div(self, other: Complex) -> Complex {
        let (product, length) = (self * Complex { i: -other.i, ..other }, other.squared_length());
        if length == 0.0 {
            Complex::default()
        } else {
            Complex { r: product.r / length, i: product.i / length }
        }
    }
}

pub fn register_complex(engine: &Engine) -> Outcome {
    /// `asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLFLOATS`, for hosts that pass it by value from C.
    const OF_FLOATS: TypeFlags = TypeFlags::from_bits_retain(1 << 8 | 1 << 17);
    let mut r = Registrar::new(engine);
    r.leaf = true;
    r.value_type::<Complex>("complex", TypeFlags::POD | OF_FLOATS, Hooks::default())?;
    r.property("float r", std::mem::offset_of!(Complex, r));
    r.property("float i", std::mem::offset_of!(Complex, i));
    let copy = |this: Out<Complex>, In(other): In<Complex>| this.set(other);
    r.constructor("void f()", |this: Out<Complex>| this.set(Complex::default()));
    r.constructor("void f(const complex &in)", copy);
    r.constructor("void f(float)", |this: Out<Complex>, r: f32| this.set(Complex { r, i: 0.0 }));
    r.constructor("void f(float, float)", |this: Out<Complex>, r: f32, i: f32| {
        this.set(Complex { r, i })
    });
    r.constructor("void f(const int &in) {float, float}", copy);
    macro_rules! operators {
        ($($name:literal $op:tt)*) => {$(
            r.method(concat!("complex &op", $name, "Assign(const complex &in)"), |this: &Cell<Complex>, In(other): In<Complex>| {
                this.set(this.get() $op other);
                this.as_ptr()
            });
            r.method(concat!("complex op", $name, "(const complex &in) const"), |In(this): In<Complex>, In(other): In<Complex>| {
                Made(this $op other)
            });
        )*};
    }
    operators!("Add" + "Sub" - "Mul" * "Div" /);
    r.method("bool opEquals(const complex &in) const", |In(a): In<Complex>, In(b): In<Complex>| {
        a == b
    });
    r.method("float abs() const", |In(this): In<Complex>| this.squared_length().sqrt());
    r.method("complex get_ri() const property", |In(this): In<Complex>| Made(this));
    r.method("complex get_ir() const property", |In(this): In<Complex>| Made(this.swapped()));
    r.method("void set_ri(const complex &in) property", copy);
    r.method(
        "void set_ir(const complex &in) property",
        |this: Out<Complex>, In(other): In<Complex>| {
            this.set(other.swapped());
        },
    );
    r.finish()
}
