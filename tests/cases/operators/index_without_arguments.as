class A { int opIndex() { return 5; } }
void main() { A a; print(a[] + "\n"); }
