// A member, a returned reference or `this` is in use while its object goes away.
#include "common.inc"

class Node : Item
{
    Attack@ action;
    Item inner;

    void vanish() { wreck(); n++; text += "x"; inner.n++; }
    void passOwnText() { readText(text); }
    void passNextText() { readText(next.text); }
    int &afterWreck() { wreck(); return n; }
    string &nextName() { return next.text; }
    Item &nextItem() { return next; }
    int &nextNumber() { Wrecker local; return next.n; }
    int &ownNumber() { Wrecker local; return n; }
    int slow { get { wreck(); return n; } set { wreck(); n = value; } }
    Node &opAddAssign(int by) { wreck(); n += by; return this; }
    Node &opPreInc() { wreck(); return this; }
    int &opIndex(int) { wreck(); return n; }
    void dropAction() { @action = null; wreck(); n++; }
    uint opForBegin() const { return 0; }
    bool opForEnd(uint at) const { return at > 1; }
    uint opForNext(uint at) const { wreck(); return at + 1; }
    const string &opForValue(uint) const { wreck(); return text; }
}

Node@ node;
Attack@ action;
ref anything;
any@ box;

void prepare()
{
    @node = Node();
    @node.next = Item();
    @action = null;
    @anything = Node();
    @box = any(LONG);
}

int wreck()
{
    if (node !is null) @node.next = null;
    @node = null;
    @action = null;
    @anything = null;
    @box = null;
    return 1;
}

class Wrecker
{
    ~Wrecker() { wreck(); }
    int zero() { return 0; }
}

string wrecked() { wreck(); return LONG; }
void readText(const string &in text) { wreck(); print(text + "x" == "" ? "?" : ""); }
void changeItem(Item &inout item) { wreck(); item.text += "x"; }
string &nameOf(Item &inout item) { wreck(); return item.text; }
string &nameOfNext(Item &inout item) { return item.next.text; }
string &globalName() { return node.text; }
string &globalNameAfterLocal() { Wrecker local; return node.text; }
string &forwarded() { return node.name(); }
int &forwardedAfterWreck() { return node.afterWreck(); }
int &indexedAfterWreck() { return node[0]; }
string &throughParameter() { return nameOf(node); }
string &chosen(bool first) { return first ? node.text : node.next.text; }
Item &globalItem() { return node; }
Node@ &globalHandle() { return node; }
Node@ made() { return Node(); }
Node@ taken() { Node@ old = node; wreck(); return old; }
int rebind(Node@ &out target) { @target = Node(); return 0; }

array<Attack@> attacks()
{
    return {
        function() { node.vanish(); },
        function() { node.passOwnText(); },
        function() { node.passNextText(); },
        function() { node.afterWreck()++; },
        function() { node.afterWreck() += 2; },
        function() { int n = node.afterWreck(); },
        function() { node.nextNumber()++; },
        function() { node.ownNumber()++; },
        function() { node.slow += 2; },
        function() { (node += 1) += 2; },
        function() { (++node).n++; },
        function() { node[0]++; },
        function() { node.n += wreck(); },
        function() { node.next.text += wrecked(); },
        function() { node.numbers[wreck()]++; },
        function() { node.numbers[Wrecker().zero()]++; },
        function() { string sum = node.next.text + wrecked(); },
        function() { string sum = node.name() + wrecked(); },
        function() { string sum = node.nextName() + wrecked(); },
        function() { readText(node.text); },
        function() { readText(node.inner.text); },
        function() { readText(node.nextName()); },
        function() { Node@ local = node; readText(local.next.text); },
        function() { Node@ local = node; readText(local.nextName()); },
        function() { Node@ local = node; changeItem(local.nextItem()); },
        function() { Node@ local = node; changeItem(local.next); },
        function() { changeItem(node); },
        function() { changeItem(node.inner); },
        function() { changeItem(globalItem()); },
        function() { changeItem(cast<Item>(anything)); },
        function() { globalHandle().vanish(); },
        function() { nameOf(node) += LONG; },
        function() { readText(nameOfNext(node)); },
        function() { readText(globalName()); },
        function() { globalNameAfterLocal() += LONG; },
        function() { readText(forwarded()); },
        function() { forwardedAfterWreck()++; },
        function() { indexedAfterWreck()++; },
        function() { throughParameter() += LONG; },
        function() { readText(chosen(false)); },
        function() { made().name() += LONG; },
        function() { readText(made().inner.name()); },
        function() { taken().numbers[0]++; },
        function() { Node@ local = Node(); string sum = local.text + rebind(local); },
        function() { Node@ local = Node(); local.numbers[rebind(local)]++; },
        function() { Node@ local = Node(); local.total += rebind(local); },
        function() { Node@ local = Node(); string sum = local.name() + ((@local = null) is null); },
        function() { Node@ local = Node(); print(local.text == (@local = Node()).text ? "" : "?"); },
        function() { Item@ local = Item(); @local.next = Item(); @local = local.next; local.n++; },
        function() { Item@ local = Item(); @local.next = Item(); local = local.next; local.n++; },
        function() { node.next = node; @node.next.next = null; node.next = node.next.next; },
        function() { @action = Attack(node.vanish); @node = null; action(); },
        function() { @node.action = Attack(node.dropAction); node.action(); },
        function() { foreach (string text : node) text += "x"; },
        function() { Node@ local = Node(); foreach (string text : local) @local = null; },
        function() { box.store(@Wrecker()); box.store(LONG); },
        function() { @anything = Wrecker(); @anything = Item(); },
        function() { Wrecker@ old = Wrecker(); Node@ local = node; @node = null; @old = null; local.n++; }
    };
}
