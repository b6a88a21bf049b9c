"""A built script."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Mapping
from ctypes import byref
from typing import Any

from . import _capi as c
from ._bridge import Bridge
from ._calls import Callee, call
from ._errors import ClosedError, Message
from ._library import decode, encode, text
from ._proxies import Function, ScriptObject


def _qualified(namespace: str, name: str) -> str:
    return f"{namespace}::{name}" if namespace else name


class Module:
    """What `Engine.build` returns. A name may have a namespace, as in `ai::think`."""

    def __init__(self, bridge: Bridge, address: int, name: str, warnings: list[Message]) -> None:
        self.name = name
        self.warnings = warnings
        self._bridge = bridge
        self._address = address
        self._functions: dict[str, Function] = {}
        self.globals = Globals(self)

    def call(self, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        """Calls a function. Its `&out` parameters take no argument, and follow the result in a tuple."""
        with self._bridge.core:
            return self.function(name)(*arguments, **keywords)

    def function(self, name: str) -> Function:
        """All overloads of a name, or the one with this declaration. Raises KeyError if there is none."""
        with self._bridge.core:
            module = self._live()
            if name not in self._functions:
                if "(" in name:
                    found = [c.asModule_GetFunctionByDecl(module, encode(name))]
                else:
                    count = c.asModule_GetFunctionCount(module)
                    functions = (c.asModule_GetFunctionByIndex(module, index) for index in range(count))
                    found = [one for one in functions if _name_of(one) == name]
                if not any(found):
                    raise KeyError(f"the module '{self.name}' has no function '{name}'")
                self._functions[name] = Function([Callee(self._bridge, one) for one in found])
            return self._functions[name]

    def create(self, name: str, /, *arguments: Any, **keywords: Any) -> ScriptObject:
        """Constructs an object of a script class."""
        with self._bridge.core:
            info = c.asModule_GetTypeInfoByDecl(self._live(), encode(name))
            if not c.asTypeInfo_GetFlags(info) & c.asOBJ_SCRIPT_OBJECT:
                raise KeyError(f"the module '{self.name}' has no class '{name}'")
            count = c.asTypeInfo_GetFactoryCount(info)
            factories = [
                Callee(self._bridge, c.asTypeInfo_GetFactoryByIndex(info, index)) for index in range(count)
            ]
            if not factories:
                raise TypeError(f"{name} cannot be constructed")
            made: ScriptObject = call(factories, 0, arguments, keywords)
            return made

    def discard(self) -> None:
        """Frees the globals. Objects and functions that Python holds go on working."""
        with self._bridge.core:
            module, self._address = self._address, 0
            self._functions.clear()
            self._bridge.forget_script_types()
            c.asModule_Discard(module)

    def _live(self) -> int:
        if not self._address:
            raise ClosedError(f"the module '{self.name}' has been discarded or built anew")
        return self._address

    def __repr__(self) -> str:
        return f"<script module {self.name}>"


def _name_of(function: int) -> str:
    return _qualified(text(c.asFunction_GetNamespace(function)), text(c.asFunction_GetName(function)))


class Globals(Mapping[str, Any]):
    """A module's global variables, which can be read and assigned."""

    def __init__(self, module: Module) -> None:
        self._module = module
        self._bridge = module._bridge
        self._variables: dict[str, tuple[int, int, bool]] = {}
        name, space, type_id, const = ctypes.c_char_p(), ctypes.c_char_p(), ctypes.c_int(), ctypes.c_bool()
        for index in range(c.asModule_GetGlobalVarCount(module._live())):
            c.asModule_GetGlobalVar(
                module._live(), index, byref(name), byref(space), byref(type_id), byref(const)
            )
            self._variables[_qualified(decode(space.value), decode(name.value))] = (
                index,
                type_id.value,
                const.value,
            )

    def __getitem__(self, name: str) -> Any:
        index, type_id, _ = self._variables[name]
        with self._bridge.core:
            return self._bridge.read(type_id, c.asModule_GetAddressOfGlobalVar(self._module._live(), index))

    def __setitem__(self, name: str, value: Any) -> None:
        index, type_id, is_const = self._variables[name]
        if is_const:
            raise TypeError(f"'{name}' is const")
        with self._bridge.core:
            self._bridge.write(type_id, c.asModule_GetAddressOfGlobalVar(self._module._live(), index), value)

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)
