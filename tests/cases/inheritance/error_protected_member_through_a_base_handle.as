class Base { protected int n = 3; }
class Derived : Base { int of(Base@ other) { return other.n; } } // compile-error
void main() {}
