funcdef void Callback();
void main()
{
    Callback done;
}
