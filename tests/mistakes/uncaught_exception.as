class Enemy { int health; }
void hit(Enemy@ enemy) { enemy.health--; }
void main()
{
    hit(null);
}
