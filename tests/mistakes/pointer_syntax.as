class Enemy {}
void hit(Enemy* enemy) {}
void main() {}
