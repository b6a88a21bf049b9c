int add(int a, int b) { return a + b; }
void main()
{
    add(1);
}
