// Non-null converts to both other kinds, and those to each other.
class Item { int id = 5; }
int byHandle(Item@ item) { return item.id; }
Item? echo(Item? item) { return item; }
void main() {
    Item& sure = Item();
    Item@ handle = sure;
    Item? maybe = handle;
    @handle = echo(maybe);
    Item& again = handle!!;
    print(byHandle(sure) + " " + byHandle(maybe) + " " + (again is sure) + "\n");
}
