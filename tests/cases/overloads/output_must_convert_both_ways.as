class Named { Named(string name = "") {} }
void main() {
    dictionary d = {{"named", @Named()}, {"text", "t"}};
    Named@ named; string text;
    print(d.get("named", @named) + " " + d.get("text", text) + " " + text + "\n");
}
