// Destructors that revive their object, or look at what is being taken apart.
#include "common.inc"

class Phoenix : Item
{
    Phoenix@ partner;
    array<Phoenix@> friends;
    weakref<Phoenix> self;
    Attack@ action;
    int lives = 1;

    ~Phoenix()
    {
        @revived = self.get();
        if (lives-- <= 0) return;
        @revived = this;
        graveyard.insertLast(partner);
        @lastWords = Attack(use);
        @watcher = this;
        collectGarbage();
    }

    void use()
    {
        text += "x";
        numbers.insertLast(friends.length());
        if (partner !is null) partner.text += "x";
    }
}

class Unborn : Item
{
    Item inner;
    int failing = fail();
    Item late;
    string lateText;

    ~Unborn() { @leaked = this; inner.n++; lateText += LONG; late.n++; }
    int fail() { @leaked = this; throw("stop"); return 0; }
}

class Early
{
    Early() { peek(); }
    void peek() {}
}

class Late : Early
{
    string text = LONG;
    Item item();
    Item &sure = Item();
    void peek() override { text += LONG; try { item.n++; } catch {} sure.n++; }
}

class Endless
{
    ~Endless() { if (births-- > 0) { Endless child; } }
}

Phoenix@ revived;
array<Phoenix@> graveyard;
Attack@ lastWords;
weakref<Phoenix> watcher;
Unborn@ leaked;
int births;

// These run before, and after, the globals that they use.
class Reader
{
    Reader() { use(); }
    ~Reader() { use(); }
}
class Toucher { void touch() { earlyText += LONG; earlyItem.n++; lateText += LONG; lateItem.n++; } }
void use() { try { Toucher().touch(); } catch {} try { lateText += LONG; lateItem.n++; } catch {} }
string earlyText = LONG;
Item earlyItem;
Reader reader;
string lateText = LONG;
Item lateItem;

void prepare() { births = 100000; }

void useTheDead()
{
    collectGarbage();
    foreach (Phoenix@ dead : graveyard) if (dead !is null) dead.use();
    if (watcher.get() !is null) watcher.get().use();
    lastWords();
    revived.use();
    @revived = null;
    @lastWords = null;
    graveyard.resize(0);
}

array<Attack@> attacks()
{
    return {
        function() { { Phoenix one; @one.self = one; } useTheDead(); },
        function() { { Phoenix a, b; @a.partner = b; @b.partner = a; } useTheDead(); },
        function() { { Phoenix a, b; a.friends = {a, b}; b.friends = {a}; } useTheDead(); },
        function() { { Phoenix a; @a.action = Attack(a.use); } useTheDead(); },
        function() { try { Unborn never; } catch {} leaked.lateText += LONG; leaked.late.n++; },
        function() { @leaked = null; leaked.inner.n++; leaked.lateText += LONG; },
        function() { Late late; },
        function() { Endless first; }
    };
}
