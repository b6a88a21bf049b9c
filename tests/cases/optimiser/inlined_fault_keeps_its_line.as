class Gauge {
    int level = 0;
    int share(int total) const {
        return total / level; // throws: Divide by zero
    }
}

int twice(const Gauge@ gauge) { return 2 * gauge.share(10); }

void main() {
    print(twice(Gauge()) + "\n");
}
