class Item { int n = 2; }
namespace inner { int unused; }
void main() { inner::Item item; print(item.n + "\n"); }
