int f() { return 1; }
void main() {
    int f = 2;
    f(); // compile-error
}
