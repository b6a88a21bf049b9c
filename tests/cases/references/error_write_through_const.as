// The object behind a const reference is read-only.
class Item { int id; }
void main() {
    const Item& view = Item();
    view.id = 1; // compile-error
}
