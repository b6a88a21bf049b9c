array<int>@ kept;
void main() {
    @kept = {1, 2};
    array<int>@ old = kept;
    @kept = {3};
    print(old.length() + " " + kept.length() + "\n");
}
