class Enemy {}
void main()
{
    Enemy@ a, b;
    if (a == b) print("same");
}
