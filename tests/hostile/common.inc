// Each script here tries to reach freed memory. An attack may raise, or give any result, as long as
// valgrind sees nothing.
funcdef void Attack();

class Item
{
    int n = 1;
    string text = "a member text that needs memory of its own, too";
    Item@ next;
    array<int> numbers = {1, 2, 3};

    int &number() { return n; }
    string &name() { return text; }
    int total { get const { return n; } set { n = value; } }
}

// Too long to lie inside a string's own bytes.
const string LONG = "a text that needs memory of its own, outside the string object";

void main()
{
    array<Attack@> all = attacks();
    for (uint index = 0; index < all.length(); index++) {
        print(index + "\n");
        prepare();
        try { all[index](); } catch {}
    }
    print("survived\n");
}
