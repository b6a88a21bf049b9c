class Enemy { int health; }
void hit(Enemy? target)
{
    Enemy& enemy = target;
}
void main() {}
