// The collector follows an untyped reference.
class Knot { void[]? other; ~Knot() { print("collected\n"); } }
void tie() { Knot knot; knot.other = knot; }
void main() {
    tie();
    collectGarbage();
    print("end\n");
}
