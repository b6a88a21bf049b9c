// The object is made empty and then assigned, also where a constructor could convert. Not so in a list.
class T { T() { print("T() "); } T(int n) { print("T(int) "); } T@ opAssign(int n) { print("=int "); return this; } }
class U { U() { print("U() "); } U(int n) { print("U(int) "); } U@ opAssign(const U &in) { print("=U "); return this; } }
class C { U opImplConv() { print("conv "); return U(1); } }
class W { W() { print("W() "); } W(int n) { print("W(int) "); } ~W() { print("~W "); } }
class M { T t = 6; }
int five() { print("five "); return 5; }
T g = 7;
void main() {
    T t = 5; print("| ");
    U u = 5; print("| ");
    U v = five(); print("| ");
    M m; print("| ");
    W w = five(); print("|\n");
    array<T> a = {1}; print("| ");
    array<U> b = {1}; print("| ");
    C c; U x = c; print("\n");
}
