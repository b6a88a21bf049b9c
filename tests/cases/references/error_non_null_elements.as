// A new element would be null.
class Item {}
void main() {
    array<Item&> items; // compile-error
}
