// Naming `array<T?>` does not change what `=` means for `array<T@>`.
class Item { int id; }
void main() {
    array<Item?> references = {Item()};
    array<Item@> handles = {Item()};
    Item other;
    references[0] = other;
    handles[0] = other;
    print((references[0] is other) + " " + (handles[0] is other) + "\n");
}
