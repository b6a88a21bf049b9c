// An element or a dictionary's value is in use while its container goes away.
#include "common.inc"

array<int>@ ints;
array<string>@ texts;
array<Item>@ items;
array<Item@>@ handles;
array<array<int>>@ rows;
array<complex>@ points;
grid<string>@ board;
dictionary@ table;
array<ref>@ refs;
array<weakref<Item>>@ watchers;

void prepare()
{
    @ints = {1, 2, 3};
    @texts = {LONG, LONG};
    @items = array<Item>(2);
    @handles = {Item(), Item()};
    @rows = {{1, 2}, {3, 4}};
    @points = array<complex>(2);
    @board = grid<string>(2, 2, LONG);
    @refs = array<ref>(2);
    @watchers = array<weakref<Item>>(2);
    @table = {{"n", 1}, {"text", LONG}, {"item", @Item()}};
}

int wreck()
{
    if (ints is null) return 1;
    ints.resize(0); ints.reserve(1000);
    texts.resize(0); texts.reserve(1000);
    items.resize(0); handles.resize(0); rows.resize(0);
    points.resize(0); points.reserve(1000);
    board.resize(0, 0);
    table.deleteAll();
    refs.resize(0); refs.reserve(1000); watchers.resize(0); watchers.reserve(1000);
    @ints = null; @texts = null; @items = null; @handles = null;
    @rows = null; @points = null; @board = null; @table = null;
    return 1;
}

string wrecked() { wreck(); return LONG; }
void readInt(const int &in n) { wreck(); print(n < 0 ? "?" : ""); }
void readText(const string &in text) { wreck(); print(text.substr(0, 0) + (text + "x").substr(0, 0)); }
void readPoint(const complex &in point) { wreck(); print(point.r < 0 ? "?" : ""); }
void readItem(const Item &in item) { wreck(); print(item.text == "" ? "?" : ""); }
void changeItem(Item &inout item) { wreck(); item.text += "x"; }
void keepItem(Item@ item) { wreck(); item.text += "x"; }
void handleIn(Item@ const &in item) { wreck(); item.text += "x"; }
void changeRow(array<int> &inout row) { wreck(); row.insertLast(1); }
void writeInt(int &out n) { wreck(); n = 1; }
void writeText(string &out text) { wreck(); text = LONG; }
void first(int, const string &in text) { print(text == "" ? "?" : ""); }
void last(const string &in text, int) { print(text == "" ? "?" : ""); }
void anyValue(const dictionaryValue &in value) { wreck(); print(string(value) == "?" ? "?" : ""); }
int &element(int index) { return ints[index]; }
string &textAt(int index) { return texts[index]; }
Item &itemAt(int index) { return items[index]; }

class Wrecker : Item
{
    ~Wrecker() { wreck(); }
    int zero() { return 0; }
    int opImplConv() const { return wreck(); }
    int opSub_r(const string &in text) { wreck(); return (text + "x").length(); }
    int opCall(const string &in text) { wreck(); return (text + "x").length(); }
    int level { set { wreck(); } }
    string label { set { wreck(); print(value + "x" == "" ? "?" : ""); } }
}

class Copier { Copier() {} Copier(const Copier &in) { wreck(); } Copier &opAssign(const Copier &in) { wreck(); return this; } }

int &elementAndOutput(int &out n) { n = 1; return ints[0]; }
string &textAndOutput(Item@ &out item) { return texts[0]; }
Item &itemAndOutput(int &out n) { n = 1; return items[0]; }
int &elementAfterDrop(Item &inout) { @doomed = null; return ints[0]; }
int &forwardedElement() { return elementAfterDrop(doomed); }
int &elementByValue(Item@) { return ints[0]; }
string &textFor(const Item &in) { return texts[0]; }
int &numberFor(const Item &in) { return ints[0]; }
Item@ doomed;

class Holder
{
    string text;
    Holder(const string &in from) { wreck(); text = from; }
}

array<Attack@> attacks()
{
    return {
        function() { ints[0] += wreck(); },
        function() { ints[wreck()] = 2; },
        function() { ints[0] += Wrecker(); },
        function() { ints[Wrecker().zero()]++; },
        function() { ints[Wrecker().zero()] += 2; },
        function() { ints[Wrecker().zero()] = ints[0] + wreck(); },
        function() { texts[0] += wrecked(); },
        function() { texts[Wrecker().zero()] += LONG; },
        function() { texts[Wrecker().zero()].insert(0, LONG); },
        function() { string copy = texts[0] + wrecked(); },
        function() { string copy = texts[Wrecker().zero()]; },
        function() { string copy; copy = texts[Wrecker().zero()]; },
        function() { string copy = texts[0] + texts[1] + wrecked() + LONG; },
        function() { print(texts[0] == wrecked() ? "" : "?"); },
        function() { texts[wreck()] = texts[0]; },
        function() { array<string> local = {LONG, LONG}; local[wreck()] = texts[0]; },
        function() { array<Item> local(2); local[wreck()] = items[0]; },
        function() { array<Item@> local(2); @local[wreck()] = handles[0]; local[1].n++; },
        function() { texts[0][wreck()] = 65; },
        function() { texts[0][Wrecker().zero()] = 65; },
        function() { rows[0][wreck()] = 1; },
        function() { rows[wreck()][0] = 1; },
        function() { rows[0][Wrecker().zero()] += 1; },
        function() { items[0].n += wreck(); },
        function() { items[0].total += wreck(); },
        function() { handles[0].total += wreck(); },
        function() { items[Wrecker().zero()].number()++; },
        function() { points[Wrecker().zero()].r = 1; },
        function() { points[0].ir = complex(wreck(), 0); },
        function() { board[0, Wrecker().zero()] += LONG; },
        function() { table["n"] = wreck(); },
        function() { table["n" + Wrecker().zero()] = LONG; },
        function() { @table["item"] = Wrecker(); table["item"] = 1; },
        function() { @table["item"] = Wrecker(); table["item"] = LONG; },
        function() { @table["item"] = Wrecker(); @table["item"] = Item(); },
        function() { @table["item"] = Wrecker(); table["item"] = table["text"]; },
        function() { readInt(ints[0]); },
        function() { readText(texts[0]); },
        function() { readText(items[0].text); },
        function() { readText(board[0, 0]); },
        function() { readText(ints[0] > 0 ? texts[0] : texts[1]); },
        function() { readText(texts[0] += "x"); },
        function() { readPoint(points[0]); },
        function() { readItem(items[0]); },
        function() { changeItem(items[0]); },
        function() { changeItem(handles[0]); },
        function() { changeItem(ints[0] > 0 ? items[0] : items[1]); },
        function() { keepItem(handles[0]); },
        function() { handleIn(handles[0]); },
        function() { changeRow(rows[0]); },
        function() { anyValue(table["text"]); },
        function() { writeInt(ints[0]); },
        function() { writeText(texts[0]); },
        function() { writeText(texts[Wrecker().zero()]); },
        function() { first(wreck(), texts[0]); },
        function() { last(texts[0], wreck()); },
        function() { first(Wrecker(), texts[0]); },
        function() { element(Wrecker().zero())++; },
        function() { element(0) += wreck(); },
        function() { readText(textAt(0)); },
        function() { textAt(Wrecker().zero()) += LONG; },
        function() { changeItem(itemAt(0)); },
        function() { Wrecker w; int n = texts[0] - w; },
        function() { Wrecker w; w(texts[0]); },
        function() { Wrecker w; w.label = texts[0]; },
        function() { Holder holder(texts[0]); },
        function() { array<string> copy = {texts[0], wrecked(), LONG}; },
        function() { dictionary copy = {{texts[0], wrecked()}}; },
        function() { texts.insertLast(texts[0]); texts.insertAt(0, texts[2]); texts.insertAt(1, texts); },
        function() { for (int i = 0; i < 40; i++) texts.insertLast(texts[i]); },
        function() { for (int i = 0; i < 40; i++) table["k" + i] = table["text"]; },
        function() { for (int i = 0; i < 40; i++) table.set("k" + i, table["text"]); },
        function() { texts[0] += texts[0]; texts[0].insert(3, texts[0]); texts[0] = texts[0]; },
        function() { rows[0] = rows[0]; items = items; table = table; },
        function() { foreach (string text : texts) { wreck(); text += "x"; } },
        function() { foreach (auto item : items) { wreck(); readText(item.text); } },
        function() { foreach (auto value, auto key : table) { wreck(); readText(key + string(value)); } },
        function() { int i = 0; foreach (auto value, auto key : table) if (i++ < 50) { table.delete(key); table["k" + i] = LONG; } },
        function() { @handles[0] = Wrecker(); Item@ chained = @handles[0] = Item(); chained.n++; },
        function() { @handles[0] = Wrecker(); (@handles[0] = Item()).n++; },
        function() { @items[0].next = Wrecker(); (@items[0].next = Item()).n++; },
        function() { @refs[0] = Wrecker(); @refs[0] = Item(); },
        function() { @refs[0] = Wrecker(); ref chained = @refs[0] = Item(); },
        function() { @refs[0] = Wrecker(); @refs[0] = refs[1]; },
        function() { @handles[0] = Wrecker(); @refs[0] = Item(); refs[0].opCast(@handles[0]); },
        function() { @watchers[0] = Wrecker(); },
        function() { @table["item"] = Wrecker(); int chained = int(table["item"] = 1); },
        function() { table["item"] = Copier(); },
        function() { anyValue(table["item"] = Copier()); },
        function() { Wrecker w; elementAndOutput(w.level)++; },
        function() { Wrecker w; int n = elementAndOutput(w.level); },
        function() { Wrecker w; itemAndOutput(w.level).n++; },
        function() { Item@ w = Wrecker(); textAndOutput(w) += LONG; },
        function() { @doomed = Wrecker(); forwardedElement()++; },
        function() { elementByValue(Wrecker())++; },
        function() { Item@ w = Wrecker(); string sum = texts[0] + ((@w = null) is null); },
        function() { Item@ w = Wrecker(); first((@w = null) is null ? 1 : 0, texts[0]); },
        function() { string copy = ints[0] > 0 ? texts[Wrecker().zero()] : LONG; },
        function() { string copy = textFor(Wrecker()); },
        function() { string copy; copy = ints[0] > 0 ? textFor(Wrecker()) : LONG; },
        function() { array<string> local = {LONG}; local[0] = textFor(Wrecker()); },
        function() { ints[0] = numberFor(Wrecker()); },
        function() { numberFor(Wrecker()) += numberFor(Wrecker()); },
        function() { int n = ints[0] > 0 ? numberFor(Wrecker()) : ints[1]; },
        function() { int n = textFor(Wrecker())[0]; },
        function() { textFor(Wrecker()).substr(1)[0]; textFor(Wrecker())[1] = 65; },
        function() { switch (ints[Wrecker().zero()]) { case 1: break; } }
    };
}
