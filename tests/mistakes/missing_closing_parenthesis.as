void main()
{
    print(formatInt(3, "0", 2);
}
