// The untyped reference cannot be dereferenced.
class Item { int id; }
void main() {
    void[]? slot = Item();
    slot.id = 1; // compile-error
}
