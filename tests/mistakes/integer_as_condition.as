void main()
{
    int lives = 3;
    if (lives) print("alive");
}
