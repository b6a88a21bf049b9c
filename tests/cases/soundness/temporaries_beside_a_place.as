// Each right side drops an object, which the place on the left must outlast.
class Counter { int n; }
Counter@ counter = Counter();
dictionary names = {{"k", 1}};

void main() {
    array<int> sums = {0};
    array<string> labels = {"keys: "};
    string list = "a,b";
    sums[0] += list.split(",").length();
    sums[0] += array<int>(3).length();
    counter.n += names.getKeys().length();
    counter.n += dictionary().getSize() + int(dictionaryValue());
    print(labels[0] + join(names.getKeys(), ",") + "\n");
    print(sums[0] + " " + counter.n + "\n");
}
