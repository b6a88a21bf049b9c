// A handle may be null.
class Item {}
void main() {
    Item@ handle = Item();
    Item& sure = handle; // compile-error
}
