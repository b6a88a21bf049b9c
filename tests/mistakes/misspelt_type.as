class Player {}
void main()
{
    Playr p;
}
