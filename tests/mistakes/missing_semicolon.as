void main()
{
    int score = 1
    score++;
}
