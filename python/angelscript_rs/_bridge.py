"""Finds the converter for a script type, or for a Python value."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from . import _capi as c
from ._callbacks import Callbacks
from ._core import Core
from ._library import encode, text
from ._proxies import Class, Funcdef, Function, ScriptObject
from ._types import Array, Dictionary, Handle, Object, Primitive, String, Type

_BUILT_IN: dict[str, type[String | Array | Dictionary]] = {
    "string": String,
    "array": Array,
    "dictionary": Dictionary,
}


class Bridge:
    def __init__(self, core: Core) -> None:
        self.core = core
        self.classes: dict[type, Object] = {}
        self._types: dict[int, Type] = {}
        self.callbacks = Callbacks(self)

    def type_of(self, type_id: int) -> Type:
        if type_id not in self._types:
            self._types[type_id] = self._describe(type_id)
        return self._types[type_id]

    def forget_script_types(self) -> None:
        """Lets go of the methods that would keep a discarded module in memory."""
        self._types.clear()

    def read(self, type_id: int, address: int) -> Any:
        return self.type_of(type_id).read(address) if type_id > 0 and address else None

    def write(self, type_id: int, address: int, value: Any) -> None:
        if not address:
            raise ValueError("that variable has not been constructed yet")
        self.type_of(type_id).write(address, value)

    def scratch_module(self) -> int:
        return c.asEngine_GetModule(self.core.engine, b"<python>", c.asGM_CREATE_IF_NOT_EXISTS)

    def infer(self, value: Any) -> Type:
        """The type for a value that goes into a dictionary or a `?` parameter."""
        if isinstance(value, bool):
            return self.type_of(c.asTYPEID_BOOL)
        if isinstance(value, int):
            return self.type_of(c.asTYPEID_INT64 if value < 2**63 else c.asTYPEID_UINT64)
        if isinstance(value, float):
            return self.type_of(c.asTYPEID_DOUBLE)
        if isinstance(value, str):
            return self._named("string")
        if isinstance(value, bytes | bytearray):
            return self._named("array<uint8>@")
        if isinstance(value, list | tuple):
            return self._named(f"array<{self._element_name(value)}>@")
        if isinstance(value, Mapping) or value is None:
            return self._named("dictionary@")
        if isinstance(value, ScriptObject):
            return self.type_of(value._class.id | (0 if value._class.is_value else c.asTYPEID_OBJHANDLE))
        if isinstance(value, Function) and value._overloads[0].bridge is self:
            funcdef = c.asFunction_GetTypeId(value._overloads[0].reference.address)
            return self.type_of(funcdef | c.asTYPEID_OBJHANDLE)
        for cls in type(value).__mro__:
            if cls in self.classes:
                return self.type_of(self.classes[cls].id | c.asTYPEID_OBJHANDLE)
        raise TypeError(f"a Python {type(value).__name__} has no script type")

    def _element_name(self, items: list[Any] | tuple[Any, ...]) -> str:
        if all(type(item) is int and -(2**31) <= item < 2**31 for item in items):
            return "int"
        names = {self.infer(item).name for item in items if item is not None} or {"dictionary@"}
        if names == {"int64", "double"}:
            return "double"
        if len(names) > 1:
            raise TypeError(f"an array has one type of element, and this list has {', '.join(sorted(names))}")
        return names.pop()

    def _named(self, declaration: str) -> Type:
        type_id = c.asEngine_GetTypeIdByDecl(self.core.engine, encode(declaration))
        if type_id < 0:
            raise TypeError(f"only a script can make a {declaration} here")
        return self.type_of(type_id)

    def _describe(self, type_id: int) -> Type:
        if type_id <= c.asTYPEID_DOUBLE:
            return Primitive(self, type_id, type_id)
        if type_id & c.asTYPEID_OBJHANDLE:
            target = self.type_of(type_id & ~(c.asTYPEID_OBJHANDLE | c.asTYPEID_HANDLETOCONST))
            assert isinstance(target, Object)
            return target if target.is_value else Handle(self, type_id, target)
        info = c.asEngine_GetTypeInfoById(self.core.engine, type_id)
        flags = c.asTypeInfo_GetFlags(info)
        if flags & c.asOBJ_ENUM:
            return Primitive(self, type_id, c.asTypeInfo_GetUnderlyingTypeId(info))
        if flags & c.asOBJ_FUNCDEF:
            return Funcdef(self, type_id)
        if flags & c.asOBJ_SCRIPT_OBJECT:
            return Class(self, type_id)
        if built_in := _BUILT_IN.get(text(c.asTypeInfo_GetName(info))):
            return built_in(self, type_id)
        return next((kind for kind in self.classes.values() if kind.id == type_id), None) or Class(
            self, type_id
        )
