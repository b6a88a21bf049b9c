int f(int n = missing[) { return n; }
void main() { print(f(2) + "\n"); }
