// A reference counts like a handle.
class Item { int id; Item(int n) { id = n; } ~Item() { print("drop " + id + "\n"); } }
void main() {
    Item& sure = Item(1);
    Item? maybe = sure;
    sure = Item(2);
    print("rebound\n");
    maybe = null;
    print("end\n");
}
