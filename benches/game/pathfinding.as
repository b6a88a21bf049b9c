// A* over a tile map, with a binary heap of node objects.
const int WIDTH = 96;
const int HEIGHT = 96;
const int SEARCHES = 120;

int seed = 7;

int random(int bound) {
    seed = int(int64(seed) * 48271 % 2147483647);
    return seed % bound;
}

int distance(int a, int b) { return a < b ? b - a : a - b; }

class Step {
    int cell;
    int priority;

    Step(int cell, int priority) {
        this.cell = cell;
        this.priority = priority;
    }
}

class Frontier {
    private array<Step@> heap;

    bool get_empty() const property { return heap.length() == 0; }

    void push(Step@ step) {
        uint index = heap.length();
        heap.insertLast(step);
        while (index > 0) {
            uint parent = (index - 1) / 2;
            if (heap[parent].priority <= step.priority) break;
            @heap[index] = heap[parent];
            index = parent;
        }
        @heap[index] = step;
    }

    Step@ pop() {
        Step@ best = heap[0];
        Step@ last = heap[heap.length() - 1];
        heap.removeLast();
        uint index = 0, count = heap.length();
        while (2 * index + 1 < count) {
            uint child = 2 * index + 1;
            if (child + 1 < count && heap[child + 1].priority < heap[child].priority) child++;
            if (last.priority <= heap[child].priority) break;
            @heap[index] = heap[child];
            index = child;
        }
        if (count > 0) @heap[index] = last;
        return best;
    }
}

class Map {
    array<uint8> terrain(WIDTH * HEIGHT);

    bool contains(int x, int y) const { return x >= 0 && y >= 0 && x < WIDTH && y < HEIGHT; }
    int costAt(int x, int y) const { return terrain[y * WIDTH + x]; }
}

const array<int> DX = {1, 0, -1, 0};
const array<int> DY = {0, 1, 0, -1};

int cheapestPath(const Map &map, int start, int goal) {
    array<int> costs(WIDTH * HEIGHT, 1000000);
    Frontier frontier;
    costs[start] = 0;
    frontier.push(Step(start, 0));
    while (!frontier.empty) {
        int cell = frontier.pop().cell;
        if (cell == goal) return costs[goal];
        for (int side = 0; side < 4; side++) {
            int x = cell % WIDTH + DX[side], y = cell / WIDTH + DY[side];
            if (!map.contains(x, y) || map.costAt(x, y) == 0) continue;
            int next = y * WIDTH + x, cost = costs[cell] + map.costAt(x, y);
            if (cost >= costs[next]) continue;
            costs[next] = cost;
            frontier.push(Step(next, cost + distance(x, goal % WIDTH) + distance(y, goal / WIDTH)));
        }
    }
    return -1;
}

void main() {
    Map map;
    for (int i = 0; i < WIDTH * HEIGHT; i++) map.terrain[i] = uint8(random(6));
    int total = 0;
    for (int i = 0; i < SEARCHES; i++) {
        int start = random(WIDTH * HEIGHT);
        total += cheapestPath(map, start, random(WIDTH * HEIGHT));
    }
    print("pathfinding " + total + "\n");
}
