void main()
{
    int unset;
    int whole = 2.5f + unset;
    uint size = 1;
    if (whole < size) return;
    return;
    print("never");
}
