// Any call could change a member.
class Item {
    Item? next;
    void use() {
        if (next !is null) { Item& sure = next; } // compile-error
    }
}
void main() {}
