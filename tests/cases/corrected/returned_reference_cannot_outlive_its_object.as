class Node { int n; int &vanish() { @node = null; return n; } }
Node@ node = Node();
int &forward() {
    return node.vanish(); // throws: The reference would outlive its object
}
void main() { forward()++; }
