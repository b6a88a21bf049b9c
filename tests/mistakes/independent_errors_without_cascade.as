void main()
{
    Wepon sword;
    sword.swing(sword.damage + 1);
    int gold = true;
    print(gold + missing);
}
