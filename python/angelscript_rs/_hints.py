"""Turns Python's type hints into script declarations."""

from __future__ import annotations

import collections.abc
import inspect
import types
import typing
from collections.abc import Callable
from typing import Any

from . import _capi as c
from ._bridge import Bridge
from ._library import encode

_NAMES: dict[object, str] = {
    None: "void",
    type(None): "void",
    bool: "bool",
    int: "int",
    float: "double",
    str: "string",
    bytes: "array<uint8>@",
    dict: "dictionary@",
}


class Hints:
    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self._funcdefs: dict[tuple[str, str], str] = {}

    def of(self, owner: Any) -> dict[str, Any]:
        """A function's or a class's hints, in which the name of any registered class resolves."""
        try:
            return typing.get_type_hints(owner, localns={cls.__name__: cls for cls in self._bridge.classes})
        except NameError as error:
            raise TypeError(f"a type hint of {owner.__qualname__} is unknown: {error}") from None

    def declaration(
        self, function: Callable[..., Any], name: str, skipped: int = 0, result: Any = None
    ) -> str:
        """`skipped` parameters, such as `self`, are left out. `result` replaces the function's own hint."""
        hints, parameters = self.of(function), []
        for parameter in list(inspect.signature(function).parameters.values())[skipped:]:
            if parameter.name not in hints or parameter.kind > parameter.POSITIONAL_OR_KEYWORD:
                raise TypeError(f"'{parameter.name}' of {name} must be positional and have a type hint")
            default = "" if parameter.default is parameter.empty else f" = {_literal(parameter.default)}"
            is_identifier = c.asEngine_ParseToken(self._bridge.core.engine, encode(parameter.name), 0, None)
            label = parameter.name if is_identifier == c.asTC_IDENTIFIER else ""
            parameters.append(f"{self.parameter(hints[parameter.name])} {label}{default}")
        if result is None and "return" not in hints:
            raise TypeError(f"{name} needs a declaration, or a type hint for its result")
        return f"{self.name(result or hints['return'])} {name}({', '.join(parameters)})"

    def parameter(self, hint: Any) -> str:
        return (
            "const ?&in" if hint in (Any, object) else "const string &in" if hint is str else self.name(hint)
        )

    def name(self, hint: Any) -> str:
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)
        if origin in (list, collections.abc.Sequence) and arguments:
            return f"array<{self.name(arguments[0]).replace('array<uint8>@', 'array<uint8>')}>@"
        if origin in (dict, collections.abc.Mapping):
            return _NAMES[dict]
        if origin in (typing.Union, types.UnionType) and len(arguments) == 2 and type(None) in arguments:
            name = self.name(next(one for one in arguments if one is not type(None)))
            if name.endswith("@"):
                return name
        if origin is collections.abc.Callable and arguments and isinstance(arguments[0], list):
            return self._funcdef(self.name(arguments[1]), ", ".join(map(self.parameter, arguments[0]))) + "@"
        if hint in self._bridge.classes:
            return self._bridge.classes[hint].name + "@"
        if hint in _NAMES:
            return _NAMES[hint]
        raise TypeError(f"the type hint {hint!r} has no script type")

    def _funcdef(self, result: str, parameters: str) -> str:
        if (result, parameters) not in self._funcdefs:
            core, name = self._bridge.core, f"PythonFunction{len(self._funcdefs) + 1}"
            core.check(c.asEngine_RegisterFuncdef(core.engine, encode(f"{result} {name}({parameters})")))
            self._funcdefs[result, parameters] = name
        return self._funcdefs[result, parameters]


def _literal(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str):
        return '"' + "".join(f"\\x{byte:02x}" for byte in encode(value)) + '"'
    raise TypeError(f"the default {value!r} cannot be written in a script")
