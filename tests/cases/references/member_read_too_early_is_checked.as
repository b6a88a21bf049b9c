// Where `this` escapes a constructor, the member's check stays.
class Item { int id = 1; }
class Bag {
    int early = peek();
    Item& held = Item();
    int peek() { return held.id; } // throws: Null pointer access
}
void main() { Bag bag; }
