class Link {
    int n;
    Link@ next;
    int get_n() const property { return n; }
    void set_n(int value) property { n = value; if (next !is null) next.n = value; }
}
void main() {
    Link a, b, c;
    @a.next = b;
    @b.next = c;
    a.n = 3;
    print(c.n + "\n");
}
