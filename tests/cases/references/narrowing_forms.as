// Each form of test narrows where it holds.
class Item { int id = 1; Item? next; }
int idOf(Item& item) { return item.id; }
void main() {
    Item? a = Item(), b;
    int sum = 0;
    if (a !is null) sum += idOf(a);
    if (null is a) {} else sum += idOf(a);
    if (a !is null && idOf(a) > 0) sum += idOf(a);
    if (b is null || idOf(b) > 0) sum++;
    sum += a is null ? 0 : idOf(a);
    for (int i = 0; i < 2; i++) {
        Item? found = i == 0 ? a : b;
        if (found is null) continue;
        sum += idOf(found);
    }
    print(sum + "\n");
}
