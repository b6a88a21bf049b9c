"""Script objects and functions, as Python sees them."""

from __future__ import annotations

import ctypes
from contextlib import ExitStack
from ctypes import byref
from functools import cached_property
from typing import Any, NamedTuple

from . import _capi as c
from ._calls import Callee, call
from ._core import Reference
from ._library import decode, text
from ._types import Object


class Function:
    """A script function with its overloads, a method of an object, or a function handle."""

    def __init__(self, overloads: list[Callee], this: Reference | None = None) -> None:
        self._overloads = overloads
        self._this = this

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        with self._overloads[0].bridge.core:
            return call(self._overloads, self._this.address if self._this else 0, arguments, keywords)

    def _identity(self) -> tuple[int, ...]:
        return self._this.address if self._this else 0, *(one.reference.address for one in self._overloads)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<script function {'; '.join(one.signature.declaration for one in self._overloads)}>"


class Funcdef(Object):
    natural = (Function,)

    def read(self, address: int) -> Any:
        own = self.bridge.callbacks.callable_in(address)
        return Function([Callee(self.bridge, address)]) if own is None else own

    def temporary(self, value: Any, scope: ExitStack) -> int:
        if not callable(value):
            raise self.mismatch(value)
        if isinstance(value, Function) and value._overloads[0].bridge is self.bridge:
            for callee in value._overloads:
                function = callee.reference.address
                if value._this:
                    delegate = c.asEngine_CreateDelegate(self.engine, function, value._this.address)
                    function = delegate and self.scoped(delegate, scope)
                if c.asFunction_IsCompatibleWithTypeId(function, self.id):
                    return function
            raise TypeError(f"{value!r} does not convert to {self.name}")
        return self.scoped(self.bridge.callbacks.delegate_for(value, self), scope)


class Field(NamedTuple):
    position: int
    type_id: int
    offset: int
    is_const: bool


class Class(Object):
    """A type whose objects Python reaches through `ScriptObject`."""

    @cached_property
    def fields(self) -> dict[str, Field]:
        found = {}
        name, type_id, offset = ctypes.c_char_p(), ctypes.c_int(), ctypes.c_int()
        private, protected, const = ctypes.c_bool(), ctypes.c_bool(), ctypes.c_bool()
        outputs = [byref(one) for one in (name, type_id, private, protected, offset)]
        for index in range(c.asTypeInfo_GetPropertyCount(self.info)):
            get_property: Any = c.asTypeInfo_GetProperty
            get_property(self.info, index, *outputs, None, None, None, None, byref(const))
            if not private and not protected:
                found[decode(name.value)] = Field(index, type_id.value, offset.value, const.value)
        return found

    @cached_property
    def methods(self) -> dict[str, list[Callee]]:
        found: dict[str, list[Callee]] = {}
        for index in range(c.asTypeInfo_GetMethodCount(self.info)):
            method = c.asTypeInfo_GetMethodByIndex(self.info, index, True)
            if not c.asFunction_IsPrivate(method) and not c.asFunction_IsProtected(method):
                found.setdefault(text(c.asFunction_GetName(method)), []).append(Callee(self.bridge, method))
        return found

    def field_address(self, address: int, field: Field) -> int:
        if self.id & c.asTYPEID_SCRIPTOBJECT:
            return c.asObject_GetAddressOfProperty(address, field.position)
        return address + field.offset

    def read(self, address: int) -> ScriptObject:
        if self.id & c.asTYPEID_SCRIPTOBJECT:
            actual = self.bridge.type_of(c.asObject_GetTypeId(address))
            assert isinstance(actual, Class)
            return ScriptObject(actual, actual.add_ref(address))
        if not self.is_value:
            return ScriptObject(self, self.add_ref(address))
        if copy := c.asEngine_CreateScriptObjectCopy(self.engine, address, self.info):
            return ScriptObject(self, copy)
        raise TypeError(f"a {self.name} could not be copied")

    def temporary(self, value: Any, scope: ExitStack) -> int:
        if not isinstance(value, ScriptObject):
            raise self.mismatch(value)
        kind, address = value._class, value._reference.address
        if kind.bridge is not self.bridge:
            raise TypeError(f"this {kind.name} belongs to another engine")
        is_subtype = c.asTypeInfo_DerivesFrom(kind.info, self.info) or c.asTypeInfo_Implements(
            kind.info, self.info
        )
        if kind.id != self.id and not is_subtype:
            raise TypeError(f"this {kind.name} does not convert to {self.name}")
        scope.callback(lambda: value)
        return address


class ScriptObject:
    """An object in the engine. Its public members, properties and methods are attributes."""

    __slots__ = ("__weakref__", "_class", "_reference")
    _class: Class
    _reference: Reference

    def __init__(self, kind: Class, address: int) -> None:
        object.__setattr__(self, "_class", kind)
        object.__setattr__(self, "_reference", Reference(kind.bridge.core, address, kind.release))

    def __getattr__(self, name: str) -> Any:
        kind, address = self._class, self._reference.address
        with kind.bridge.core:
            if field := kind.fields.get(name):
                return kind.bridge.read(field.type_id, kind.field_address(address, field))
            if overloads := kind.methods.get(name):
                return Function(overloads, self._reference)
            if getters := kind.methods.get(f"get_{name}"):
                return call(getters, address, (), {})
        raise AttributeError(f"{kind.name} has no public member '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        kind, address = self._class, self._reference.address
        with kind.bridge.core:
            if (field := kind.fields.get(name)) and not field.is_const:
                kind.bridge.write(field.type_id, kind.field_address(address, field), value)
            elif setters := kind.methods.get(f"set_{name}"):
                call(setters, address, [value], {})
            else:
                raise AttributeError(f"{kind.name} has no writable member '{name}'")

    def __dir__(self) -> list[str]:
        with self._class.bridge.core:
            methods = self._class.methods
            return [*self._class.fields, *methods, *(name[4:] for name in methods if name.startswith("get_"))]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ScriptObject) and self._reference.address == other._reference.address

    def __hash__(self) -> int:
        return hash(self._reference.address)

    def __repr__(self) -> str:
        return f"<script object {self._class.name} at {self._reference.address:#x}>"

    def __reduce__(self) -> str:
        return self._reference.__reduce__()
