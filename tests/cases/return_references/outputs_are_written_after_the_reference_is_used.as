int g;
int &f(int &out n) { n = 1; return g; }
void main() { f(g) = 5; print(g + "\n"); }
