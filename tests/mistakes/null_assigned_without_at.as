class Enemy {}
void main()
{
    Enemy@ target = Enemy();
    target = null;
}
