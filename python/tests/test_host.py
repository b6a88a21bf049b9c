from __future__ import annotations

import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pytest

import generate_capi
from angelscript_rs import BudgetError, CompileError, Engine, RegistrationError, ScriptError, declare

ROOT = Path(__file__).parents[2]


def test_declarations_match_the_header():
    assert generate_capi.OUTPUT.read_text() == generate_capi.generate(), "run python/generate_capi.py"


def test_the_example_and_the_manual_run():
    output = subprocess.check_output([sys.executable, ROOT / "examples" / "village.py"], text=True)
    assert "Wolf" in output
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    assert len(blocks) > 1
    for block in blocks:
        subprocess.run([sys.executable, "-c", block], check=True)


def test_type_hints(engine):
    seen = []

    @engine.function
    def note(value: object, out: str = 'é"1') -> None:
        seen.append((value, out))

    @engine.function
    def apply(change: Callable[[int], float], items: list[int]) -> list[float]:
        return [change(item) for item in items]

    code = "double f() { note(1); note('a', ''); return apply(function(n) { return n / 2.0; }, {1, 3})[1]; }"
    assert engine.build("m", code).call("f") == 1.5
    assert seen == [(1, 'é"1'), ("a", "")]
    with pytest.raises(TypeError, match="type hint"):
        engine.function(lambda n: n)


def test_classes(engine):
    @engine.register_class
    @dataclass
    class Node:
        size: int
        next: Node | None = None

        @property
        def label(self) -> str:
            return f"#{self.size}"

        def __add__(self, other: Node) -> Node:
            return Node(self.size + other.size)

        @declare("uint8 low() const")
        def low(self):
            return self.size % 256

    module = engine.build(
        "m", "string f(Node @n) { n.size += 1; @n.next = n + Node(300); return n.next.label; }"
    )
    with_low = engine.build("n", "int f(const Node @n) { return n.low(); } Node @same(Node @n) { return n; }")
    node = Node(1)
    assert (module.call("f", node), node.size, with_low.call("f", node.next)) == ("#302", 2, 46)
    assert with_low.call("same", node) is node


def test_callables(engine):
    module = engine.build(
        "m",
        """enum Mood { Calm, Wild } int alive = 0;
        class Cat { int age = 2; Cat() { alive++; } Cat(const Cat &in) { alive++; } ~Cat() { alive--; }
          int older(int by) { return age + by; } }
        funcdef Cat @Visit(Cat @, const Cat &in, Cat, Mood, string, array<Cat @> @, weakref<Cat>, Cat @&out);
        funcdef int Change(int); funcdef bool Less(int, int); Change @kept;
        bool visit(Visit @v) { Cat c; Cat @o; return v(c, c, c, Wild, 'x', {c}, weakref<Cat>(c), o) is c && o is c; }
        int first(Less @less) { array<int> all = {1, 3, 2}; all.sort(less); return all[0]; }
        int run(int n) { return kept(n); } Change @bound() { return Change(Cat().older); }""",
    )

    def visit(handle, reference, copy, mood, word, cats, weak):
        assert (reference.age, copy.age, mood, word, cats, weak.get()) == (2, 2, 1, "x", [handle], handle)
        return handle, handle

    assert module.call("visit", visit)
    assert module.call("first", lambda a, b: a > b) == 3
    assert module.globals["alive"] == 0
    assert module.call("bound")(5) == 7
    for change, expected in (abs, 3), (module.create("Cat").older, -1), (module.call("bound"), -1):
        module.globals["kept"] = change
        assert module.call("run", -3) == expected
    module.globals["kept"] = abs
    assert module.globals["kept"] is abs
    with pytest.raises(TypeError):
        module.globals["kept"] = module.function("bound")


def test_compile_errors_and_rebuilding(engine, tmp_path):
    old = engine.build("m", "int f() { return 1; }")
    with pytest.raises(CompileError) as caught:
        engine.build("m", "void f() { one(); }\nvoid g() { two(); }")
    assert [(m.section, m.line) for m in caught.value.messages if m.severity == "error"] == [
        ("m", 1),
        ("m", 2),
    ]
    user = engine.build("user", 'import int f() from "m"; int g() { return f(); }')
    assert old.call("f") == user.call("g") == 1
    (tmp_path / "two.as").write_text("#if TWO\nint f() { return 2; }\n#endif\n")
    (tmp_path / "m.as").write_text('#include "two.as"\n')
    assert engine.build_file(tmp_path / "m.as", defines=["TWO"]).call("f") == user.call("g") == 2
    with pytest.raises(CompileError, match="none.as"):
        engine.build_file(tmp_path / "none.as")


def test_a_refused_declaration_leaves_the_engine_usable(engine):
    with pytest.raises(RegistrationError, match="Nothing"):
        engine.function("void f(Nothing)")(print)
    assert engine.build("m", "int f() { return 1; }").call("f") == 1


def test_exceptions(engine):
    engine.function("string fail()")(lambda: {}["key"])
    module = engine.build(
        "m",
        """void inner() { fail(); }
        void outer() { inner(); }
        string caught() { try { fail(); } catch { return getExceptionInfo(); } return ''; }
        void other() { try { fail(); } catch {} throw('mine'); }""",
    )
    with pytest.raises(ScriptError) as caught:
        module.call("outer")
    assert [(f.function, f.line) for f in caught.value.stack] == [("void inner()", 1), ("void outer()", 2)]
    assert isinstance(caught.value.__cause__, KeyError)
    assert module.call("caught") == "KeyError: 'key'"
    with pytest.raises(ScriptError, match="mine") as caught:
        module.call("other")
    assert caught.value.__cause__ is None
    with pytest.raises(CompileError) as caught:
        engine.build("n", "string s = fail();")
    assert isinstance(caught.value.__cause__, KeyError)


def test_endless_recursion_through_python(engine):
    engine.function("void back()")(lambda: module.call("f"))
    module = engine.build("m", "void f() { back(); }")
    with pytest.raises(ScriptError):
        module.call("f")


@pytest.mark.parametrize("limit", [{"timeout": 0.02}, {"max_steps": 1000}])
def test_time_budgets(limit):
    with Engine(**limit) as engine:
        module = engine.build(
            "m", "void spin() { for (;;) try { for (;;) {} } catch {} } int one() { return 1; }"
        )
        with pytest.raises(BudgetError):
            module.call("spin")
        assert module.call("one") == 1


def test_memory_budget():
    with Engine(max_memory=1 << 20) as engine:
        module = engine.build("m", "void f(string s) { for (;;) s += s; }")
        with pytest.raises(ScriptError, match="Out of memory"):
            module.call("f", "x")
        with pytest.raises(MemoryError):
            module.call("f", "x" * (2 << 20))
