class Vault { private int gold; }
void main()
{
    Vault vault;
    vault.gold = 1;
}
