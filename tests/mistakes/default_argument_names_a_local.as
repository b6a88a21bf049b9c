void heal(int amount = bonus) {}

void main() {
    int bonus = 5;
    heal();
}
