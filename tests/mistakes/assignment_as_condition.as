void main()
{
    int lives = 3;
    if (lives = 0) print("dead");
}
