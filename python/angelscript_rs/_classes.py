"""Registers the members of a Python class."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from typing import Any, TypeVar

from . import _capi as c
from ._bridge import Bridge
from ._hints import Hints
from ._library import encode

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPERATORS = {
    "__add__": "opAdd",
    "__sub__": "opSub",
    "__mul__": "opMul",
    "__truediv__": "opDiv",
    "__neg__": "opNeg",
    "__getitem__": "opIndex",
    "__call__": "opCall",
}


def declare(declaration: str) -> Callable[[_Function], _Function]:
    """Gives a method of a registered class its declaration, in place of its type hints."""

    def mark(method: _Function) -> _Function:
        method.__dict__["script_declaration"] = declaration
        return method

    return mark


class Members:
    """Registers those public members whose types scripts have."""

    def __init__(self, bridge: Bridge, hints: Hints, cls: type) -> None:
        self._bridge = bridge
        self._hints = hints
        self._cls = cls
        self._owner = encode(bridge.classes[cls].name)

    def register(self) -> None:
        with suppress(TypeError):
            self._factory()
        members = dict(inspect.getmembers(self._cls))
        is_frozen = getattr(getattr(self._cls, "__dataclass_params__", None), "frozen", False)
        for name, hint in self._hints.of(self._cls).items():
            if not isinstance(members.get(name), property):
                with suppress(TypeError):
                    self._property(name, hint, not is_frozen)
        for name, member in members.items():
            with suppress(TypeError):
                if isinstance(member, property) and member.fget:
                    self._property(name, self._hints.of(member.fget).get("return"), bool(member.fset))
                elif inspect.isfunction(inspect.getattr_static(self._cls, name, None)) and name != "__init__":
                    self._method(name, member)

    def _factory(self) -> None:
        core, initializer = self._bridge.core, inspect.getattr_static(self._cls, "__init__")
        declaration = getattr(initializer, "script_declaration", None)
        if initializer is object.__init__:
            declaration = f"{self._hints.name(self._cls)} f()"
        declaration = declaration or self._hints.declaration(initializer, "f", 1, self._cls)
        native = self._bridge.callbacks.native(self._cls)
        core.check(
            c.asEngine_RegisterObjectBehaviour(
                core.engine,
                self._owner,
                c.asBEHAVE_FACTORY,
                encode(declaration),
                native,
                c.asCALL_GENERIC,
                None,
            )
        )

    def _property(self, name: str, hint: Any, is_writable: bool) -> None:
        if name.startswith("_") or hint is None:
            return
        self._add(f"{self._hints.name(hint)} get_{name}() const property", attrgetter(name))
        if is_writable:
            setter = f"void set_{name}({self._hints.parameter(hint)}) property"
            self._add(setter, lambda this, value: setattr(this, name, value))

    def _method(self, name: str, method: Callable[..., Any]) -> None:
        declaration = getattr(method, "script_declaration", None)
        if not declaration and (name in _OPERATORS or not name.startswith("_")):
            declaration = self._hints.declaration(method, _OPERATORS.get(name, name), 1)
        if declaration:
            # By name, so that a subclass's override is found.
            self._add(declaration, lambda this, *arguments: getattr(this, name)(*arguments))

    def _add(self, declaration: str, function: Callable[..., Any]) -> None:
        core, native = self._bridge.core, self._bridge.callbacks.native(function)
        core.check(
            c.asEngine_RegisterObjectMethod(
                core.engine, self._owner, encode(declaration), native, c.asCALL_GENERIC, None
            )
        )
