shared class Item {
    int copies;
    Item &opAssign(const Item &in other) { copies = other.copies + 1; return this; }
}
shared class Weapon : Item { int damage; }
shared class Bow : Weapon {
    private int range = 1;
    Bow() {}
    Bow(int) {} // So that no copy constructor is generated.
    void extend() { range++; }
    int reach() const { return range; }
}
class Longbow : Bow { int reach() const override { return 100; } }
Bow @longbow() { return Longbow(); }
int reachOfLongbow() { return longbow().reach(); }
