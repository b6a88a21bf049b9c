void main()
{
    int health = 10;
    helth -= 1;
}
