// Only reference types have references.
void main() {
    string? text; // compile-error
}
