// A constructor that may leave a non-null member unset is refused.
class Item {}
class Bag {
    Item& held; // compile-error
    Bag(bool full) { if (full) held = Item(); }
}
void main() {}
