void main()
{
    array<int> list;
    list.insertlast(1);
}
