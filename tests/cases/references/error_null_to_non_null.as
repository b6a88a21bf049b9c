// A non-null reference is never assigned null.
class Item {}
void main() {
    Item& sure = Item();
    sure = null; // compile-error
}
