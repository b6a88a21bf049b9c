void main()
{
    print("hello);
}
