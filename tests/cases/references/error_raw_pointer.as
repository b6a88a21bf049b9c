// There are no raw pointers.
class Item {}
void main() {
    Item* pointer; // compile-error
}
