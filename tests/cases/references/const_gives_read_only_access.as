// `const` protects the object, and the reference can still be rebound.
class Item { int id = 1; }
void main() {
    Item a, b;
    b.id = 2;
    const Item& view = a;
    view = b;
    const Item? maybe = view;
    print(maybe.id + "\n");
}
