import gc
import itertools
import os
import subprocess
import sys
import weakref

import pytest

from angelscript_rs import ClosedError, Engine

SCRIPT = """
class Holder : Poked { Thing @thing; Holder @self; void poke() {} ~Holder() { gone(this); } }
Holder @kept;
void spin() { started(); for (;;) try { for (;;) {} } catch {} }
void wait() { for (;;) try { started(); } catch {} }
"""


class Thing:
    pass


def start(started=lambda: None):
    engine, gone = Engine(), []
    engine.register_class(Thing)
    engine.register_interface("Poked", "void poke()")
    engine.function("void gone(Poked @)")(lambda holder: gone.append(repr(holder)))
    engine.function("void started()")(started)
    return engine, engine.build("m", SCRIPT), gone


def run(code):
    prologue = (
        f"import sys; sys.path.insert(0, {os.path.dirname(__file__)!r}); from test_lifetimes import *\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", prologue + code], capture_output=True, text=True, timeout=60, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_counts_work_in_both_directions():
    engine, module, gone = start()
    holder = module.create("Holder")
    holder.thing = Thing()
    thing = weakref.ref(holder.thing)
    module.globals["kept"] = holder
    del holder
    assert thing() and not gone
    holder, module.globals["kept"] = module.globals["kept"], None
    assert thing() and not gone
    del holder
    assert not thing() and len(gone) == 1
    holder = module.create("Holder")
    holder.self = holder
    del holder
    engine.collect_garbage()
    assert len(gone) == 2


def test_calls_and_rebuilds_leak_nothing(engine):
    engine.function("array<string> @+echo(dictionary @+)")(list)
    code = "funcdef void F(C @); class C { void m() {} } string f(dictionary d, F @g) { g(C()); return echo(d)[0]; }"
    used = set()
    for _ in range(5):
        assert engine.build("m", code).call("f", {"k" * 99: [1]}, lambda made: made.m()) == "k" * 99
        gc.collect()
        used.add(engine.memory_used)
    assert len(used) == 1


@pytest.mark.parametrize("order", list(itertools.permutations(["close", "engine", "module", "holder"])))
def test_any_order_of_ending(order):
    held = dict(zip(["engine", "module", "gone"], start(), strict=True))
    held["holder"], held["close"] = held["module"].create("Holder"), held["engine"].close
    held["holder"].thing = Thing()
    thing = weakref.ref(held["holder"].thing)
    for name in order:
        if name == "close":
            held[name]()
        del held[name]
        gc.collect()
    assert not thing() and len(held["gone"]) == 1


def test_use_after_close_raises():
    engine, module, _ = start()
    holder, function = module.create("Holder"), module.function("spin")
    poke = holder.poke
    engine.close()
    engine.close()
    for use in (
        function,
        poke,
        lambda: holder.thing,
        lambda: module.globals["kept"],
        lambda: engine.build("n", ""),
    ):
        with pytest.raises(ClosedError):
            use()


def test_objects_outlive_their_module():
    engine, module, _ = start()
    holder = module.create("Holder")
    new = engine.build("m", SCRIPT)
    holder.poke()
    with pytest.raises(ClosedError):
        module.create("Holder")
    with pytest.raises(TypeError):
        new.globals["kept"] = holder


def test_closing_from_a_callback():
    engine, module, _ = start(lambda: engine.close())
    with pytest.raises(ClosedError):
        module.call("spin")


def test_exit_with_everything_alive():
    code = """
import threading
running = threading.Event()
engine, module, gone = start(running.set)
holder = module.create("Holder")
holder.thing = thing = Thing()
thing.back = holder
def spin():
    with pytest.raises(ClosedError):
        module.call("spin")
threading.Thread(target=spin, daemon=True).start()
running.wait()
print("ending")
"""
    assert run(code) == "ending\n"


# In short naps, since Python misses a signal that comes just before a sleep until that ends.
NAPS = "[time.sleep(0.01) for _ in range(5000)]"


@pytest.mark.parametrize(("function", "started"), [("spin", "None"), ("wait", "None"), ("wait", NAPS)])
def test_ctrl_c(function, started):
    code = f"""
import os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
running = threading.Event()
engine, module, gone = start(lambda: running.set() or {started})
threading.Thread(target=lambda: running.wait() and os.kill(os.getpid(), signal.SIGINT)).start()
with pytest.raises(KeyboardInterrupt):
    module.call("{function}")
print(module.create("Holder").thing, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    assert run(code) == "None True\n"
