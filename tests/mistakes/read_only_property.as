class Circle { float area { get const { return 1; } } }
void main()
{
    Circle c;
    c.area = 2;
}
