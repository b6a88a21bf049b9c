void draw(int width = 1, int height = 1) {}
void main()
{
    draw(widht: 2);
}
