class Counter { void tick() {} }
void show(const Counter &in counter) { counter.tick(); }
void main() {}
