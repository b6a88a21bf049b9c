// `auto` from a reference is a reference, so `=` rebinds it.
class Item { int id; }
void main() {
    Item first, second;
    second.id = 2;
    Item& sure = first;
    auto copy = sure;
    copy = second;
    Item& still = copy;
    Item? maybe = first;
    auto other = maybe;
    other = null;
    print(first.id + " " + still.id + " " + (other is null) + "\n");
}
