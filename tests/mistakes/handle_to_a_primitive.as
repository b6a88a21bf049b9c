void main()
{
    int@ count;
}
