// A variable that the region assigns is not narrowed in it.
class Item { Item? next; }
void walk(Item? item) {
    if (item !is null) {
        Item& sure = item; // compile-error
        item = item.next;
    }
}
void main() {}
