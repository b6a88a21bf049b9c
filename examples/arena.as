// The fighters of arena.cpp. The host makes one object of each class that has a [fighter] tag.
[fighter]
class Knight : Tactic
{
    void act(Fighter@ self, Fighter@ enemy) { enemy.hit(self, 7); }
}

[fighter]
class Druid : Tactic
{
    array<int> spells = {2, 4, 20};
    uint turn = 0;

    void act(Fighter@ self, Fighter@ enemy)
    {
        if (self.health < 10 && spells.length() > 2)
        {
            say(self.name + " gives up a spell to heal");
            spells.removeAt(0);
            self.heal(12);
        }
        else
            enemy.hit(self, spells[turn++ % spells.length()]);
    }
}
