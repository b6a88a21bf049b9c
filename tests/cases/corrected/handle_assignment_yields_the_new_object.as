class Item { int n = 7; }
class Wrecker : Item { ~Wrecker() { items.resize(0); } }
array<Item@> items = {Wrecker()};
void main() { print((@items[0] = Item()).n + " " + items.length() + "\n"); }
