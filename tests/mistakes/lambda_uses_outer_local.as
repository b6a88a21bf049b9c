funcdef int Step(int);
void main()
{
    int offset = 2;
    Step@ step = function(n) { return n + offset; };
}
