import pytest

from angelscript_rs import ScriptError


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bool", True),
        ("int8", -128),
        ("int16", -300),
        ("int", -(2**31)),
        ("int64", -(2**63)),
        ("uint8", 255),
        ("uint", 2**32 - 1),
        ("uint64", 2**64 - 1),
        ("float", 1.5),
        ("double", 0.1),
        ("string", "grüß\0 dich, and more than fits inline \udcff"),
        ("array<int>", [1, -2]),
        ("array<int>@", []),
        ("array<int>@", None),
        ("array<uint8>", b"\0\xff"),
        ("array<array<string>>", [["a"], []]),
        ("dictionary", {"n": 1, "x": 0.5, "b": True, "s": "t", "l": [1], "d": {"k": None}, "r": b"\1"}),
    ],
)
def test_round_trips(engine, name, value):
    passed = name + "@" if name.startswith(("array", "dictionary")) and "@" not in name else name
    engine.function(f"{passed} echo({passed})")(lambda given: given)
    module = engine.build("m", f"{name} g; {name} f({name} x) {{ return echo(x); }}")
    module.globals["g"] = value
    for result in module.call("f", value), module.globals["g"]:
        assert result == value and type(result) is type(value)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("int8", 128, OverflowError),
        ("uint", -1, OverflowError),
        ("float", 1e39, OverflowError),
        ("array<uint8>@", [256], OverflowError),
        ("dictionary@", {"n": 2**64}, OverflowError),
        ("int", 1.5, TypeError),
        ("bool", 1, TypeError),
        ("string", None, TypeError),
        ("array<string>@", "abc", TypeError),
        ("dictionary@", {1: 1}, TypeError),
        ("dictionary@", {"mixed": [1, "a"]}, TypeError),
    ],
)
def test_bad_values_raise(engine, name, value, error):
    engine.function(f"{name} give()")(lambda: value)
    module = engine.build("m", f"void take({name} x) {{}} void fetch() {{ give(); }}")
    with pytest.raises(error):
        module.call("take", value)
    with pytest.raises(ScriptError) as caught:
        module.call("fetch")
    assert isinstance(caught.value.__cause__, error)


def test_overloads_defaults_and_keywords(engine):
    module = engine.build(
        "m",
        """string f(double) { return 'real'; } string f(int) { return 'whole'; } string f(bool) { return 'bool'; }
        string f(const string &in) { return 'text'; }
        enum Side { Left, Right } namespace n { int base = 7; int g(int a, int b = base + 1, Side s = Right) {
        return a * 100 + b * 10 + s; } }""",
    )
    assert [module.call("f", x) for x in (1, 1.0, True, "", 2**40)] == [
        "whole",
        "real",
        "bool",
        "text",
        "real",
    ]
    assert module.function("string f(double)")(1) == "real"
    assert (module.call("n::g", 1), module.call("n::g", 1, s=0, b=2)) == (181, 120)
    assert dict(module.globals) == {"n::base": 7}
    with pytest.raises(TypeError, match="takes 3 arguments"):
        module.call("n::g")
    with pytest.raises(KeyError):
        module.call("g")


def test_outputs(engine):
    engine.function("bool split(int, int &out, string &out)")(lambda n: (True, n + 1, "x"))
    engine.function("void grow(array<int> &)")(lambda items: items.append(2))
    module = engine.build(
        "m",
        """bool f(int &out n, string &out s) { return split(1, n, s); }
        void g(array<int> &items) { grow(items); items.insertLast(3); }""",
    )
    assert module.call("f") == (True, 2, "x")
    items = [1]
    module.call("g", items)
    assert items == [1, 2, 3]


def test_objects(engine):
    module = engine.build(
        "m",
        """const int limit = 1; interface Named { string name(); }
        class Unit : Named { int hp; private int secret; Unit @next; array<int> bag; complex at;
          Unit(int start) { hp = start; } string name() { return 'unit'; }
          int doubled { get { return hp * 2; } set { hp = value / 2; } } }
        class Boss : Unit { Boss() { super(9); } string name() override { return 'boss'; } }
        class Other {} string nameOf(Named @n) { return n.name(); }""",
    )
    unit, boss = module.create("Unit", 3), module.create("Boss")
    unit.doubled, unit.next, unit.bag = 10, boss, [4]
    assert (unit.hp, unit.doubled, unit.next, unit.bag, unit.at.r) == (5, 10, boss, [4], 0)
    assert (unit.next.name(), module.call("nameOf", unit)) == ("boss", "unit")
    assert "hp" in dir(unit) and not hasattr(unit, "secret")
    with pytest.raises(AttributeError):
        unit.typo = 1
    with pytest.raises(TypeError):
        unit.next = module.create("Other")
    with pytest.raises(TypeError):
        module.globals["limit"] = 2


def test_a_dictionary_that_holds_itself_raises(engine):
    module = engine.build("m", "dictionary d; void tie() { @d['d'] = d; }")
    module.call("tie")
    with pytest.raises(RecursionError):
        module.globals["d"]
    loop = {}
    loop["loop"] = loop
    with pytest.raises(RecursionError):
        module.globals["d"] = loop
