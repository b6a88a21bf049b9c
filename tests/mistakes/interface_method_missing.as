interface Shape { float area() const; }
class Square : Shape { float area() { return 1; } }
void main() {}
