// A shop: items looked up by name, casts between item classes, sorting, and a text log.
const int DAYS = 900;

int seed = 3;

int random(int bound) {
    seed = int(int64(seed) * 48271 % 2147483647);
    return seed % bound;
}

class Item {
    string name;
    int price;

    Item(const string &in name, int price) {
        this.name = name;
        this.price = price;
    }
    string describe() const { return name + " (" + price + " gold)"; }
    int opCmp(const Item &in other) const { return price - other.price; }
}

class Weapon : Item {
    int damage;

    Weapon(const string &in name, int price, int damage) {
        super(name, price);
        this.damage = damage;
    }
    string describe() const override { return Item::describe() + ", damage " + damage; }
}

class Shop {
    array<Item@> stock;
    dictionary sold;

    int indexOf(const string &in name) const {
        for (uint i = 0; i < stock.length(); i++) {
            if (stock[i].name == name) return i;
        }
        return -1;
    }

    bool sell(const string &in name, int &out price) {
        int index = indexOf(name);
        price = index < 0 ? 0 : stock[index].price;
        if (index < 0) return false;
        int64 before = 0;
        if (!sold.get(name, before)) before = 0;
        sold.set(name, before + 1);
        stock.removeAt(index);
        return true;
    }
}

void main() {
    array<string> kinds = {"sword", "bow", "potion", "scroll", "lantern", "rope"};
    Shop shop;
    int gold = 0, damage = 0, letters = 0, serial = 0;
    for (int day = 0; day < DAYS; day++) {
        while (shop.stock.length() < 40) {
            int kind = random(6);
            string name = kinds[kind] + "_" + random(8);
            int price = random(500) * 1000 + serial++ % 1000;
            if (kind < 2) shop.stock.insertLast(Weapon(name, price, 1 + random(20)));
            else shop.stock.insertLast(Item(name, price));
        }
        shop.stock.sortAsc();
        string log;
        for (uint i = 0; i < shop.stock.length(); i++) {
            Weapon@ weapon = cast<Weapon>(shop.stock[i]);
            if (weapon !is null) damage += weapon.damage;
            log += shop.stock[i].describe() + "\n";
        }
        letters += log.length();
        for (int customer = 0; customer < 30; customer++) {
            int price, kind = random(6);
            if (shop.sell(kinds[kind] + "_" + random(8), price)) gold += price / 1000;
        }
    }
    print("inventory " + gold + " " + damage + " " + letters + " " + shop.sold.getSize() + "\n");
}
