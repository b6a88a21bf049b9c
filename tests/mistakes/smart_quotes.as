void main()
{
    print(“hello”);
}
