void main()
{
    int level = "3";
}
