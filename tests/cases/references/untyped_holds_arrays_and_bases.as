// The untyped reference converts back to the object's class, a base of it, or its array type.
class Animal {}
class Dog : Animal {}
void main() {
    int[] numbers = {4, 5};
    void[]? slot = numbers;
    int[]? back = slot;
    print(back[1] + " " + (cast<Dog>(slot) is null) + "\n");
    slot = Dog();
    Animal? animal = slot;
    print((animal is slot) + "\n");
    slot = null;
    animal = slot;
    print((animal is null) + "\n");
    slot = numbers;
    float[]? wrong = slot; // throws: Mismatching types in reference conversion
}
