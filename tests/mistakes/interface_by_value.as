interface Shape { float area(); }
void main()
{
    Shape shape;
}
