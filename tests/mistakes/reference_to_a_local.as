int &counter()
{
    int count = 0;
    return count;
}
void main() {}
