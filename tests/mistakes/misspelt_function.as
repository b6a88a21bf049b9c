void main()
{
    prnit("a");
}
