class Vec {
    double x, y;
    Vec() { x = y = 0; }
    Vec(double x, double y) { this.x = x; this.y = y; }
    Vec opAdd(const Vec &in other) const { return Vec(x + other.x, y + other.y); }
    Vec@ flip() { double held = x; x = y; y = held; return this; }
}

Vec@ kept;

double walk() {
    Vec sum(1, 2);
    for (int i = 0; i < 5; i++) {
        Vec step(i, 1);
        Vec@ alias = step;
        alias.flip().x += 1;
        sum = sum + step + sum;
        if (i == 3) @kept = Vec(1, 1) + step;
    }
    return sum.x * 1000 + sum.y;
}

void main() {
    print(walk() + " " + kept.x + " " + kept.y + "\n");
}
