// The signature must be the same.
int twice(int n) { return n * 2; }
void main() {
    int function(float)& f = twice; // compile-error
}
