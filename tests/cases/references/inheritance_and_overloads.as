// References convert to bases and interfaces, and pick overloads as handles do.
interface Named { string name(); }
class Animal : Named { string name() { return "animal"; } }
class Dog : Animal { string name() override { return "dog"; } }
string kind(Animal? a) { return "Animal"; }
string kind(Dog? d) { return "Dog"; }
void main() {
    Dog& dog = Dog();
    Animal& animal = dog;
    Named& named = animal;
    Dog? back = cast<Dog>(named);
    print(named.name() + " " + kind(dog) + " " + kind(animal) + " " + (back is dog) + "\n");
}
