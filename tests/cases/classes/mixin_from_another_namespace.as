namespace parts { const int start = 4; mixin class Counter { int n = start; } }
class A : parts::Counter {}
void main() { print(A().n + "\n"); }
