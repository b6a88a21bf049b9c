class Unit { Unit(int health) {} }

class Archer : Unit {
    Archer(Vec2 position) { super(10); }
}

void main() { Archer archer; }
