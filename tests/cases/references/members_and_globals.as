// A non-null member gets its value at its declaration or in every constructor.
class Item { int id; Item(int n) { id = n; } }
Item spare(9);
Item& favourite = spare;
Item? lost;
class Bag {
    Item& first = spare;
    Item& second;
    Item? third;
    Bag(bool own) {
        if (own) second = Item(2); else second = favourite;
    }
}
void main() {
    Bag own(true), borrowed(false);
    own.first = own.second;
    print(own.first.id + " " + borrowed.second.id + " " + spare.id + "\n");
    print((own.third is null) + " " + (lost is null) + "\n");
}
