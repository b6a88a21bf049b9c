// Signatures written in place are one type, and mix with funcdefs, lambdas and delegates.
funcdef int Step(int);
class Adder {
    int by = 10;
    int function(int)? hook;
    int add(int n) { return n + by; }
}
int twice(int n) { return n * 2; }
int function(int)& chosen = twice;
int function(int)& negate() { return function(n) { return -n; }; }
void main() {
    Adder adder;
    adder.hook = Step(adder.add);
    Step@ step = chosen;
    array<int function(int)?> all = {adder.hook, step, negate()};
    chosen = step!!;
    print(all[0](1) + " " + all[1](2) + " " + all[2](3) + " " + (chosen is step) + "\n");
    adder.hook = null;
    adder.hook(1); // throws: Unbound function called
}
