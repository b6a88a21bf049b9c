// Assigning to a `T&` parameter assigns the object's contents.
class Item { int id; }
Item source;
void overwrite(Item& target) {
    Item& alias = target;
    target = source;
    print((alias is target) + "\n");
}
void main() {
    source.id = 8;
    Item? maybe = Item();
    overwrite(maybe!!);
    print(maybe.id + " " + (maybe is source) + "\n");
}
