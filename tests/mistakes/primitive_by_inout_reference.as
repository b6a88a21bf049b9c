void bump(int &inout n) { n++; }
void main() {}
