// Broad-phase collision: boxes in a quadtree that is built anew each frame, with output references.
const int BODIES = 600;
const int FRAMES = 70;
const double WORLD = 1024;

int seed = 11;

int random(int bound) {
    seed = int(int64(seed) * 48271 % 2147483647);
    return seed % bound;
}

class Box {
    double left, top, width, height;

    Box() { left = top = width = height = 0; }
    Box(double left, double top, double width, double height) {
        this.left = left;
        this.top = top;
        this.width = width;
        this.height = height;
    }
    double right { get const { return left + width; } }
    double bottom { get const { return top + height; } }

    bool overlaps(const Box &in other) const {
        return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
    }
    bool contains(const Box &in other) const {
        return left <= other.left && other.right <= right && top <= other.top && other.bottom <= bottom;
    }
    void centre(double &out x, double &out y) const {
        x = left + width / 2;
        y = top + height / 2;
    }
}

class Body {
    Box box;
    double dx, dy;

    void move() {
        if (box.left + dx < 0 || box.right + dx > WORLD) dx = -dx;
        if (box.top + dy < 0 || box.bottom + dy > WORLD) dy = -dy;
        box.left += dx;
        box.top += dy;
    }
}

class Quad {
    Box area;
    array<Body@> bodies;
    array<Quad@> parts;

    Quad(const Box &in area) { this.area = area; }

    void insert(Body@ body) {
        if (parts.length() == 0 && bodies.length() >= 4 && area.width > 32) split();
        for (uint i = 0; i < parts.length(); i++) {
            if (parts[i].area.contains(body.box)) {
                parts[i].insert(body);
                return;
            }
        }
        bodies.insertLast(body);
    }

    private void split() {
        double x, y, half = area.width / 2;
        area.centre(x, y);
        for (int i = 0; i < 4; i++) {
            parts.insertLast(Quad(Box(i % 2 == 0 ? area.left : x, i < 2 ? area.top : y, half, half)));
        }
    }

    void query(const Box &in box, array<Body@> &found) {
        if (!area.overlaps(box)) return;
        for (uint i = 0; i < bodies.length(); i++) {
            if (bodies[i].box.overlaps(box)) found.insertLast(bodies[i]);
        }
        for (uint i = 0; i < parts.length(); i++) parts[i].query(box, found);
    }
}

void main() {
    array<Body> bodies(BODIES);
    for (int i = 0; i < BODIES; i++) {
        int left = random(1000), top = random(1000), size = 4 + random(16);
        bodies[i].box = Box(left, top, size, size);
        bodies[i].dx = (random(17) - 8) / 4.0;
        bodies[i].dy = (random(17) - 8) / 4.0;
    }
    int contacts = 0;
    array<Body@> found;
    for (int frame = 0; frame < FRAMES; frame++) {
        Quad root(Box(0, 0, WORLD, WORLD));
        for (int i = 0; i < BODIES; i++) {
            bodies[i].move();
            root.insert(bodies[i]);
        }
        for (int i = 0; i < BODIES; i++) {
            found.resize(0);
            root.query(bodies[i].box, found);
            contacts += found.length() - 1;
        }
    }
    print("collisions " + contacts + "\n");
}
