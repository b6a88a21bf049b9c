// Level generation: hash noise, a cellular automaton on nested arrays, and a recursive flood fill.
const int SIZE = 64;
const int LEVELS = 14;

uint noise(uint x, uint y, uint level) {
    uint bits = x * 374761393 + y * 668265263 + level * 1274126177;
    bits = (bits ^ (bits >> 13)) * 1103515245;
    return bits ^ (bits >> 16);
}

class Cave {
    array<array<bool>> walls(SIZE, array<bool>(SIZE));
    array<array<int>> rooms(SIZE, array<int>(SIZE));

    Cave(uint level) {
        for (int y = 0; y < SIZE; y++) {
            for (int x = 0; x < SIZE; x++) walls[y][x] = noise(x, y, level) % 100 < 47;
        }
    }

    bool isWall(int x, int y) const {
        if (x < 0 || y < 0 || x >= SIZE || y >= SIZE) return true;
        return walls[y][x];
    }

    int wallsAround(int x, int y) const {
        int count = 0;
        for (int dy = -1; dy <= 1; dy++) {
            for (int dx = -1; dx <= 1; dx++) {
                if (isWall(x + dx, y + dy)) count++;
            }
        }
        return count;
    }

    void smooth() {
        array<array<bool>> next = walls;
        for (int y = 0; y < SIZE; y++) {
            for (int x = 0; x < SIZE; x++) next[y][x] = wallsAround(x, y) >= 5;
        }
        walls = next;
    }

    int fill(int x, int y, int room) {
        if (isWall(x, y) || rooms[y][x] != 0) return 0;
        rooms[y][x] = room;
        return 1 + fill(x + 1, y, room) + fill(x - 1, y, room) + fill(x, y + 1, room) + fill(x, y - 1, room);
    }
}

void main() {
    int rooms = 0, largest = 0;
    for (uint level = 0; level < LEVELS; level++) {
        Cave cave(level);
        for (int pass = 0; pass < 6; pass++) cave.smooth();
        for (int y = 0; y < SIZE; y++) {
            for (int x = 0; x < SIZE; x++) {
                int area = cave.fill(x, y, rooms + 1);
                if (area > 0) rooms++;
                if (area > largest) largest = area;
            }
        }
    }
    print("caves " + rooms + " " + largest + "\n");
}
