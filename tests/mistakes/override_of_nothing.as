class Base { void update(float dt) {} }
class Derived : Base { void update(int dt) override {} }
void main() {}
