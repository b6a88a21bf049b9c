// A non-null global is initialised where it is declared.
class Item {}
Item& sure; // compile-error
void main() {}
