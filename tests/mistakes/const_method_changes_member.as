class Counter
{
    int count;
    void tick() const { count++; }
}
void main() {}
