// A call that clears the variable cannot make a non-null reference null.
class Item {}
void clear(Item? &out item) {}
void main() {
    Item? item = Item();
    if (item is null) return;
    clear(item);
    Item& sure = item; // throws: Null pointer access
}
