class A { int n = 2; }
A? kept = A();
int f(int n = kept!!.n /* here */ + 1) { return n; }
void main() { print(f() + "\n"); }
