class T {
    string name;
    T(const string &in n) { name = n; }
    ~T() { print("~" + name + " "); }
    int use(const T &in a, const T &in b) { return 1; }
}
void take(T@ a, T@ b) { T local("local"); }
void main() {
    take(T("a"), T("b"));
    print("\n");
    T("object").use(T("a"), T("b"));
    print("\n");
}
