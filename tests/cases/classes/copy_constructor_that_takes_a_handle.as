class A { int n; A() {} A(const A@ other) { n = other.n + 1; } }
int show(A copy) { return copy.n; }
void main() { A a; print(show(a) + "\n"); }
