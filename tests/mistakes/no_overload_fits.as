void spawn(int count) {}
void spawn(const string &in name, float x) {}
void main()
{
    spawn("orc", "left");
}
