// What the programs with objects share. `Node` counts its objects, and notices a second destruction.
array<bool> alive;
funcdef int Step(int);
interface Shape { int area(); }
class Vec {
    double x, y;
    Vec() {}
    Vec(double a, double b) { x = a; y = b; }
    Vec opAdd(const Vec &in o) const { return Vec(x + o.x, y + o.y); }
    Vec opMul(double f) const { return Vec(x * f, y * f); }
    double get_sum() const property { return x + y; }
}
class Tag { int n = 4; uint16 wide = 9; float weight = 0.5f; ~Tag() { mix(n); } }
class Box {
    Tag@ tag = Tag();
    array<Tag@> tags = {Tag(), Tag()};
    array<int> cells = {1, 2, 3, 4};
    array<double> reals = {0.5, 2};
    array<int8> bytes = {-1, 5};
    int8 small = 2;
    uint64 large = 3;
    complex turn;
}
Box spare;
class Node : Shape {
    Box@ box = Box();
    int id, n;
    string text;
    Vec at;
    Node@ next;
    Node(int value) { id = alive.length(); alive.insertLast(true); n = value; }
    ~Node() { if (!alive[id]) print("destroyed twice\n"); alive[id] = false; mix(n); }
    int level { get const { return n; } set { n = value % 1000; } }
    int area() { return n + 1; }
    int divide(int by) const { return n / by; }
    int &slot() { return n; }
    Node@ rest() { return next; }
}
class Leaf : Node {
    Leaf(int value) { super(value); }
    int area() override { return n * 2; }
}
enum Kind { Small, Large }
array<array<int>> table = {{1, 2}, {3, 4}};
array<string> words = {"one", "a word that is too long to lie inside its string"};
int negate(int n) { return -n; }
int clamp(int n, int low, int high) { if (n < low) return low; return n > high ? high : n; }
int countdown(int n, Node@ node) { return n == 0 || node is null ? n : countdown(n - 1, node.next) + node.n; }
void split(int n, int &out low, int &out high) { low = n & 15; high = n >> 4; }
Node@ pick(Node@ a, Node@ b, bool first) { if (first) return a; return b; }
int weigh(Tag tag) { tag.n *= 2; return tag.n + tag.wide; }
void swap(array<Tag@>@ tags, uint at) { Tag@ old = tags[at]; @tags[at] = tags[1 - at]; @tags[1 - at] = old; }
string label(string text, int n) { text += n; return text; }
void finish() {
    for (uint i = 0; i < alive.length(); i++) if (alive[i]) print("object left\n");
    alive.resize(0);
}
