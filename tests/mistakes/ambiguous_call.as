void move(float distance) {}
void move(double distance) {}
void main()
{
    int steps = 1;
    move(steps);
}
