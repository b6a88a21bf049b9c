class Noisy {
    int id;
    Noisy@ next;
    Noisy(int id) { this.id = id; }
    ~Noisy() { print("died " + id + "\n"); }
}

Noisy@ shared_one;

int forget(Noisy@ held) {
    @shared_one = null;
    return held.id;
}

Noisy@ second(Noisy@ first) {
    Noisy@ found = first.next;
    return found;
}

void main() {
    @shared_one = Noisy(1);
    print("read " + forget(shared_one) + "\n");

    Noisy@ head = Noisy(2);
    @head.next = Noisy(3);
    Noisy@ tail = head.next;
    @head = null;
    print("tail " + tail.id + "\n");

    @tail.next = Noisy(4);
    Noisy@ last = second(tail);
    @tail = null;
    print("last " + last.id + "\n");
}
