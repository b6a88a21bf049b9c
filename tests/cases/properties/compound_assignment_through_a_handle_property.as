class Sum { int n; Sum &opAddAssign(int by) { n += by; return this; } }
class Owner { Sum sum; Sum@ total { get { print("get\n"); return sum; } } }
void main() { Owner o; o.total += 2; print(o.sum.n + "\n"); }
