funcdef int Step(int);
void use(Step@ step)
{
    int function(int)& sure = step;
    int function(float)? other = step;
}
void main() {}
