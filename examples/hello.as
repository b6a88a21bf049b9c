// asrs run examples/hello.as
class Greeter
{
    string greeting = "Hello";

    string greet(const string &in name) const { return greeting + ", " + name + "!"; }
}

void main()
{
    Greeter greeter;
    array<string> names = getCommandLineArgs();
    if (names.isEmpty()) names.insertLast("world");
    foreach (string name : names) print(greeter.greet(name) + "\n");
}
