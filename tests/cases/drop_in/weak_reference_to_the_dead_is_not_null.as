// Only `get` tells that the object has died.
class Target {}
void main() {
    Target@ target = Target();
    weakref<Target> aim(target), unset;
    @target = null;
    print((aim is null) + " " + (aim.get() is null) + " " + (unset is null) + "\n");
    @aim = null;
    print((aim is null) + "\n");
}
