int count(bool early) {
    int left, turns = 0;
    if (early) left = 2;
    else left = 5;
    while (true) {
        if (left == 0) break;
        left--;
        turns++;
    }
    return turns;
}

void main() {
    print(count(true) + " " + count(false) + "\n");
}
