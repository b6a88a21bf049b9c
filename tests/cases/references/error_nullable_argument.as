// A `T&` parameter needs `!!` on a nullable argument.
class Item {}
void use(Item& item) {}
void main() {
    Item? maybe;
    use(maybe); // compile-error
}
