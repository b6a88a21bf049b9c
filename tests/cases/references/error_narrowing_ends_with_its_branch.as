// After the `if`, the test says nothing.
class Item {}
void use(Item? item) {
    if (item !is null) { Item& inside = item; }
    Item& sure = item; // compile-error
}
void main() {}
