void main()
{
    const int limit = 3;
    limit = 4;
}
