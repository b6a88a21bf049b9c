// The old value of an assignment dies with the temporaries, and its destructor frees the target.
class Node { Node@ next; int id = 3; }
class Wrecker { ~Wrecker() { @table = null; } }
dictionary@ table = dictionary();
dictionaryValue other;
bool chosen = true;
Node@ root = Node();
array<Node@> nodes(1);

Node& link() { return @root.next = Node(); }
Node& store() { return @nodes[0] = Node(); }

void main() {
    @table["a"] = Wrecker();
    print(int(chosen ? (table["a"] = 1) : other) + "\n");
    print((table is null) + "\n");
    print("" + link().id + store().id + "\n");
}
