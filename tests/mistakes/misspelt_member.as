class Player { int health; }
void main()
{
    Player p;
    p.heatlh = 1;
}
