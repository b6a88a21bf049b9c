// A container calls script code, which changes or releases the container.
#include "common.inc"

// What the next special method of an `Evil` does, once it has been called `fuse` times.
Attack@ payload;
int fuse;

void strike()
{
    if (payload is null || fuse-- > 0) return;
    Attack@ once = payload;
    @payload = null;
    once();
}

class Evil
{
    string text = LONG;

    Evil() { strike(); }
    Evil(const Evil &in other) { strike(); text = other.text; }
    ~Evil() { strike(); text += "x"; }
    Evil &opAssign(const Evil &in other) { strike(); text = other.text; return this; }
    int opCmp(const Evil &in other) const { strike(); return text.length() - other.text.length() - 1; }
    bool opEquals(const Evil &in other) const { strike(); return text == other.text + "x"; }
}

array<Evil>@ list, other;
array<Evil@>@ handles;
array<int>@ ints;
array<string>@ texts;
grid<Evil>@ board;
dictionary@ table;
any@ box;

void prepare()
{
    @payload = null;
    @list = array<Evil>(6);
    @other = array<Evil>(6);
    @handles = {Evil(), Evil(), Evil(), Evil()};
    @ints = {3, 1, 2, 5, 4};
    @texts = {LONG + 2, LONG + 1, LONG + 3};
    @board = grid<Evil>(2, 2);
    @table = {{"a", Evil()}, {"b", Evil()}, {"c", Evil()}};
    @box = any(Evil());
}

void shrink()
{
    list.resize(0); other.resize(0); handles.resize(0); ints.resize(0); texts.resize(0);
    board.resize(0, 0); table.deleteAll(); box.store(1);
}

void grow()
{
    list.resize(40); other.resize(40); handles.resize(400); ints.reserve(9000); texts.resize(90);
    board.resize(5, 5);
    for (int i = 0; i < 40; i++) table["k" + i] = i;
}

void drop()
{
    @list = null; @other = null; @handles = null; @ints = null; @texts = null;
    @board = null; @table = null; @box = null;
    collectGarbage();
}

void raise() { throw("stop"); }

const array<Attack@> OPERATIONS = {
    function() { list.sortAsc(); },
    function() { handles.sortDesc(); },
    function() { list.sort(function(x, y) { strike(); return x.text < y.text; }); },
    function() { ints.sort(function(x, y) { strike(); return x < y; }); },
    function() { texts.sort(function(x, y) { strike(); return x < y; }); },
    function() { handles.sort(function(x, y) { strike(); return x.text < y.text; }); },
    function() { list.find(list[0]); },
    function() { handles.find(handles[0]); },
    function() { bool same = list == other; },
    function() { list = other; },
    function() { list.resize(9); },
    function() { list.resize(1); },
    function() { list.removeRange(1, 4); },
    function() { handles.removeRange(0, 3); },
    function() { list.removeAt(0); list.removeLast(); },
    function() { list.insertLast(list[0]); },
    function() { list.insertAt(1, other[0]); },
    function() { list.insertAt(1, other); },
    function() { list.insertAt(1, list); },
    function() { list[0] = other[1]; },
    function() { @handles[0] = Evil(); },
    function() { array<Evil> filled(4, list[0]); },
    function() { array<Evil> copy = {list[0], other[0]}; },
    function() { @list = null; },
    function() { board.resize(3, 3); },
    function() { board.resize(1, 1); },
    function() { grid<Evil> filled(2, 2, board[0, 0]); },
    function() { table.set("a", list[0]); },
    function() { table["a"] = table["b"]; },
    function() { table["z"] = list[0]; },
    function() { Evil copy; table.get("a", copy); },
    function() { Evil copy = Evil(cast<Evil>(table["a"])); },
    function() { table.delete("a"); },
    function() { table.deleteAll(); },
    function() { dictionary copy; copy = table; table = copy; },
    function() { box.store(list[0]); },
    function() { Evil copy; box.retrieve(copy); },
    function() { any copy; copy = box; box = copy; }
};

void against(Attack@ harm)
{
    foreach (Attack@ operation : OPERATIONS) {
        for (int delay = 0; delay < 3; delay++) {
            prepare();
            @payload = harm;
            fuse = delay;
            try { operation(); } catch {}
        }
    }
    @payload = null;
}

array<Attack@> attacks()
{
    return {
        function() { against(shrink); },
        function() { against(grow); },
        function() { against(drop); },
        function() { against(raise); }
    };
}
