"""What a function takes and returns."""

from __future__ import annotations

import ctypes
from ctypes import byref
from typing import TYPE_CHECKING, NamedTuple

from . import _capi as c
from ._library import decode, text
from ._types import Type

if TYPE_CHECKING:
    from ._bridge import Bridge


class Parameter(NamedTuple):
    """Or the result. `type` is None for `?`, and for `void`."""

    type: Type | None
    flags: int
    name: str = ""
    default: str = ""

    @property
    def mode(self) -> int:
        return self.flags & c.asTM_INOUTREF

    @property
    def is_changed_in_place(self) -> bool:
        return self.flags == c.asTM_INOUTREF


class Signature:
    def __init__(self, bridge: Bridge, function: int) -> None:
        self.declaration = text(c.asFunction_GetDeclaration(function, True, True, False))
        self.parameters: list[Parameter] = []
        type_id, flags = ctypes.c_int(), ctypes.c_uint32()
        name, default = ctypes.c_char_p(), ctypes.c_char_p()
        for index in range(c.asFunction_GetParamCount(function)):
            c.asFunction_GetParam(function, index, byref(type_id), byref(flags), byref(name), byref(default))
            texts = decode(name.value), decode(default.value)
            kind = bridge.type_of(type_id.value) if type_id.value > 0 else None
            self.parameters.append(Parameter(kind, flags.value, *texts))
        result = c.asFunction_GetReturnTypeId(function, byref(flags))
        self.result = Parameter(bridge.type_of(result) if result > 0 else None, flags.value)
