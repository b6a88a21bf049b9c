// `&`, `?`, `!!` and `!is` mean what they did wherever they had a meaning.
class Item {}
void main() {
    int a = 6, b = 3, c = 0;
    bool yes = true;
    Item@ x = Item(), y;
    a & b;
    yes ? a : b;
    yes ? c = a & b : c = 0;
    print(c + " " + !!yes + " " + (x !is y) + " " + (x!is y) + "\n");
}
