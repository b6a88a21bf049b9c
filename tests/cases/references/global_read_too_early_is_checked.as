// An initialiser can reach a later global through a function.
class Item { int id = 1; }
int peek() {
    try { Item& copy = held; return copy.id; } catch { print(getExceptionInfo() + "\n"); }
    return 0;
}
int early = peek();
Item& held = Item();
void main() { print(early + " " + peek() + "\n"); }
