void main()
{
    int x = 1;
    float x = 2;
}
