class A { void f() {} } // compile-error
namespace A { void f() {} }
void main() {}
