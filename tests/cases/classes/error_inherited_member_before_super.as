class Base { int n; Base(int) {} }
class Derived : Base {
    Derived() {
        n = 1; // compile-error
        super(2);
    }
}
void main() {}
