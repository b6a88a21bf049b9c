"""Converts values between Python and each script type.

As in the C API, a value's address is that of the primitive, of the handle, or of the object.
"""

from __future__ import annotations

import ctypes
import operator
import struct
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from . import _capi as c
from ._core import Reference
from ._library import decode, encode, need_frames, pointer_at, text

if TYPE_CHECKING:
    from ._bridge import Bridge


class Type(ABC):
    # The Python types that an overload with this type suits best.
    natural: tuple[type, ...] = ()

    def __init__(self, bridge: Bridge, type_id: int) -> None:
        self.bridge = bridge
        self.engine = bridge.core.engine
        self.id = type_id
        self.info = c.asEngine_GetTypeInfoById(self.engine, type_id)
        if self.info:
            # The engine gives a freed type's id to another.
            c.asTypeInfo_AddRef(self.info)
            self._reference = Reference(bridge.core, self.info, c.asTypeInfo_Release)

        self.name = text(c.asEngine_GetTypeDeclaration(self.engine, type_id, True))

    @abstractmethod
    def read(self, address: int) -> Any: ...

    @abstractmethod
    def write(self, address: int, value: Any) -> None: ...

    @abstractmethod
    def blank(self, scope: ExitStack) -> int:
        """The address of a default value, which lives as long as the scope."""

    def temporary(self, value: Any, scope: ExitStack) -> int:
        address = self.blank(scope)
        self.write(address, value)
        return address

    def mismatch(self, value: Any) -> TypeError:
        return TypeError(f"a Python {type(value).__name__} does not convert to {self.name}")


def _slot(scope: ExitStack) -> int:
    slot = ctypes.c_uint64()
    scope.callback(lambda: slot)
    return ctypes.addressof(slot)


class Primitive(Type):
    """Also an enum, as its underlying type."""

    def __init__(self, bridge: Bridge, type_id: int, underlying: int) -> None:
        super().__init__(bridge, type_id)
        self.underlying = underlying
        self.format = struct.Struct("=" + "?bhiqBHIQfd"[underlying - c.asTYPEID_BOOL])
        is_real = underlying >= c.asTYPEID_FLOAT
        self.natural = (bool,) if underlying == c.asTYPEID_BOOL else (float,) if is_real else (int,)

    def pack(self, value: Any) -> bytes:
        protocol = "__float__" if self.natural == (float,) else "__index__"
        if not hasattr(value, protocol) or (self.natural == (bool,) and not isinstance(value, bool)):
            raise self.mismatch(value)
        try:
            return self.format.pack(operator.index(value) if self.natural == (int,) else value)
        except (struct.error, OverflowError):
            raise OverflowError(f"the number is out of range for {self.name}") from None

    def read(self, address: int) -> Any:
        return self.format.unpack(ctypes.string_at(address, self.format.size))[0]

    def write(self, address: int, value: Any) -> None:
        ctypes.memmove(address, self.pack(value), self.format.size)

    def blank(self, scope: ExitStack) -> int:
        return _slot(scope)


class Object(Type):
    """A type whose values the engine allocates. `Handle` is the type of a handle to one."""

    def __init__(self, bridge: Bridge, type_id: int) -> None:
        super().__init__(bridge, type_id)
        self.is_value = bool(c.asTypeInfo_GetFlags(self.info) & c.asOBJ_VALUE)

    @abstractmethod
    def temporary(self, value: Any, scope: ExitStack) -> int: ...

    def add_ref(self, address: int) -> int:
        c.asEngine_AddRefScriptObject(self.engine, address, self.info)
        return address

    def release(self, address: int) -> None:
        c.asEngine_ReleaseScriptObject(self.engine, address, self.info)

    def scoped(self, address: int, scope: ExitStack) -> int:
        """Takes over an object that has just been created."""
        if not address:
            raise MemoryError(f"the engine could not create a {self.name}")
        scope.callback(self.release, address)
        return address

    def blank(self, scope: ExitStack) -> int:
        return self.scoped(c.asEngine_CreateScriptObject(self.engine, self.info), scope)

    def write(self, address: int, value: Any) -> None:
        with ExitStack() as scope:
            source = self.temporary(value, scope)
            if c.asEngine_AssignScriptObject(self.engine, address, source, self.info) < 0:
                raise TypeError(f"a {self.name} could not be assigned")


class Handle(Type):
    def __init__(self, bridge: Bridge, type_id: int, target: Object) -> None:
        super().__init__(bridge, type_id)
        self.target = target
        self.natural = (type(None), *target.natural)

    def read(self, address: int) -> Any:
        target = pointer_at(address)
        return self.target.read(target) if target else None

    def write(self, address: int, value: Any) -> None:
        with ExitStack() as scope:
            new = 0 if value is None else self.target.add_ref(self.target.temporary(value, scope))
            slot = ctypes.c_size_t.from_address(address)
            old, slot.value = slot.value, new
            self.target.release(old)

    def blank(self, scope: ExitStack) -> int:
        address = _slot(scope)
        scope.callback(self.write, address, None)
        return address


class String(Object):
    natural = (str, bytes)

    def read(self, address: int) -> str:
        length = ctypes.c_size_t()
        data = c.asString_GetData(self.engine, address, ctypes.byref(length))
        return decode(ctypes.string_at(data, length.value))

    def write(self, address: int, value: Any) -> None:
        if not isinstance(value, str | bytes | bytearray):
            raise self.mismatch(value)
        data = encode(value) if isinstance(value, str) else bytes(value)
        if c.asString_Assign(self.engine, address, data, len(data)) < 0:
            raise MemoryError("the engine could not create the string")

    temporary = Type.temporary


class Array(Object):
    natural = (list, tuple, bytes, bytearray)

    def __init__(self, bridge: Bridge, type_id: int) -> None:
        super().__init__(bridge, type_id)
        self.element = bridge.type_of(c.asTypeInfo_GetSubTypeId(self.info, 0))

    def read(self, address: int) -> list[Any] | bytes:
        size, element = c.asArray_GetSize(address), self.element
        if isinstance(element, Primitive):
            data = ctypes.string_at(c.asArray_GetBuffer(address), size * element.format.size)
            return (
                data if element.id == c.asTYPEID_UINT8 else [n for (n,) in element.format.iter_unpack(data)]
            )
        return [element.read(c.asArray_At(address, index)) for index in range(size)]

    def temporary(self, value: Any, scope: ExitStack) -> int:
        if not isinstance(value, self.natural):
            raise self.mismatch(value)
        element, items = self.element, tuple(value)
        array = self.scoped(c.asArray_Create(self.info, len(items), None), scope)
        if isinstance(element, Primitive):
            is_raw = element.id == c.asTYPEID_UINT8 and isinstance(value, bytes | bytearray)
            data = bytes(items) if is_raw else b"".join(map(element.pack, items))
            ctypes.memmove(c.asArray_GetBuffer(array), data, len(data))
        else:
            for index, item in enumerate(items):
                element.write(c.asArray_At(array, index), item)
        return array


class Dictionary(Object):
    natural = (dict,)

    def read(self, address: int) -> dict[str, Any]:
        need_frames()
        result = {}
        key, length = ctypes.c_size_t(), ctypes.c_size_t()
        for index in range(c.asDictionary_GetSize(address)):
            item = c.asDictionary_GetItem(address, index, ctypes.byref(key), ctypes.byref(length))
            name = decode(ctypes.string_at(key.value, length.value))
            result[name] = self.bridge.read(c.asVariant_GetTypeId(item), c.asVariant_GetAddress(item))
        return result

    def temporary(self, value: Any, scope: ExitStack) -> int:
        if not isinstance(value, Mapping):
            raise self.mismatch(value)
        need_frames()
        dictionary = self.blank(scope)
        for key, item in value.items():
            if not isinstance(key, str):
                raise TypeError(f"a dictionary's key must be a str, not a {type(key).__name__}")
            with ExitStack() as inner:
                kind, name = self.bridge.infer(item), encode(key)
                source = kind.temporary(item, inner)
                target = c.asDictionary_Insert(dictionary, name, len(name))
                if c.asVariant_Set(self.engine, target, source, kind.id) < 0:
                    raise MemoryError("the engine could not fill the dictionary")
        return dictionary


def refill(container: Any, contents: Any) -> None:
    """Gives a Python container that was passed as `&inout` the script's changes."""
    if isinstance(container, list | bytearray):
        container[:] = contents
    elif isinstance(container, dict):
        container.clear()
        container.update(contents)
