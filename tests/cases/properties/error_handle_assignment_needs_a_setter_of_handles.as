class Item {}
class Slot {
    Item@ get_item() property { return Item(); }
    void set_item(const Item &in) property {}
}
void main() {
    Slot slot;
    @slot.item = Item(); // compile-error
}
