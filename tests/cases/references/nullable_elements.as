// An array of nullable references is an array of handles.
class Item { int id = 3; }
void main() {
    array<Item?> items(2);
    Item item;
    items[0] = item;
    item.id = 4;
    items.insertLast(item);
    array<Item@>@ same = items;
    Item& sure = items[2]!!;
    print(same[0].id + " " + (items[1] is null) + " " + (sure is item) + "\n");
    items[0] = null;
    print((same[0] is null) + "\n");
}
