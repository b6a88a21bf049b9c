// The limit and the target's owner are loaded before the addition and the assignment run.
class Node { int id; Node@ next; Node(int n) { id = n; } }
int limit = 3;
double half = 1.5;
Node@ first = Node(1), second = Node(2);

double same(double x) { for (int i = 0; i < 1; i++) {} return x; }

int step(int a, int &out o) {
    o = a;
    a += int(same(half)) ^ (2 ^ o);
    return a == limit ? o : -1;
}

void main() {
    int o;
    for (int i = 0; i < 3; i++) print(step(i, o) + " ");
    @first.next = Node(3);
    @second.next = Node(4);
    @second.next.next = first.next;
    print(second.next.next.id + "\n");
}
