"""Calls from scripts into Python, and the Python objects that scripts hold.

Every function is registered with the generic convention. A script's handle to a Python object is
the object's `id`, and a table keeps the object alive while its count is above zero.

A Python callable becomes a function handle as a delegate: the object holds the callable, and the method
belongs to a hidden type, which gets one method for each signature. A registration cannot name a
script's types, so a second hidden type, which has no count, stands in for those.
"""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from . import _capi as c
from ._library import encode, pointer_at
from ._signature import Parameter, Signature
from ._types import Array, Dictionary, Handle, Object, Primitive, Type

if TYPE_CHECKING:
    from ._bridge import Bridge

_GENERIC = ctypes.CFUNCTYPE(None, ctypes.c_size_t)
_CALLABLE, _STAND_IN = "PythonCallable__", "PythonStandIn__"
_SETTERS = {
    1: c.asGeneric_SetReturnByte,
    2: c.asGeneric_SetReturnWord,
    4: c.asGeneric_SetReturnDWord,
    8: c.asGeneric_SetReturnQWord,
}


class PythonClass(Object):
    def __init__(self, bridge: Bridge, type_id: int, cls: type) -> None:
        super().__init__(bridge, type_id)
        self.natural = (cls,)

    def read(self, address: int) -> Any:
        return self.bridge.callbacks.objects[address]

    def temporary(self, value: Any, scope: ExitStack) -> int:
        if not isinstance(value, self.natural):
            raise self.mismatch(value)
        return self.scoped(self.bridge.callbacks.lend(value), scope)


class Callbacks:
    def __init__(self, bridge: Bridge) -> None:
        self.bridge = bridge
        self.core = bridge.core
        self.objects: dict[int, Any] = {}
        self._counts: dict[int, int] = {}
        self._methods: dict[tuple[str, str], int] = {}
        self._counters = {
            c.asBEHAVE_ADDREF: _GENERIC(lambda address: self._count(address, 1)),
            c.asBEHAVE_RELEASE: _GENERIC(lambda address: self._count(address, -1)),
        }
        engine = self.core.engine
        # The engine releases handle arguments, whether or not a declaration says `@+`.
        c.asEngine_SetEngineProperty(engine, c.asEP_GENERIC_CALL_MODE, 0)
        mask = c.asEngine_SetDefaultAccessMask(engine, 0)
        self._callable = c.asEngine_GetTypeInfoById(engine, self.register_type(_CALLABLE))
        c.asEngine_RegisterObjectType(engine, encode(_STAND_IN), 0, c.asOBJ_REF | c.asOBJ_NOCOUNT)
        c.asEngine_SetDefaultAccessMask(engine, mask)

    def register_type(self, name: str) -> int:
        engine, spelled = self.core.engine, encode(name)
        self.core.check(c.asEngine_RegisterObjectType(engine, spelled, 0, c.asOBJ_REF))
        for behaviour, counter in self._counters.items():
            c.asEngine_RegisterObjectBehaviour(
                engine, spelled, behaviour, b"void f()", counter, c.asCALL_CDECL_OBJLAST, None
            )
        return c.asEngine_GetTypeIdByDecl(engine, spelled)

    def lend(self, value: object) -> int:
        """A new reference to a Python object."""
        self.objects[id(value)] = value
        self._count(id(value), 1)
        return id(value)

    def native(self, function: Callable[..., Any]) -> object:
        """What to register for a Python function. A method gets its object as the first argument."""
        signature: Signature | None = None

        def run(generic: int) -> None:
            nonlocal signature
            signature = signature or Signature(self.bridge, c.asGeneric_GetFunction(generic))
            this = c.asGeneric_GetObject(generic)
            self._invoke(generic, function, signature, [self.objects[this]] if this else [])

        return self._guarded(run)

    def delegate_for(self, function: Callable[..., Any], funcdef: Object) -> int:
        engine = self.core.engine
        signature = Signature(self.bridge, c.asTypeInfo_GetFuncdefSignature(funcdef.info))
        result, kind = signature.result, signature.result.type
        if result.mode or (isinstance(kind, Object) and kind.is_value and not self._is_nameable(kind)):
            raise TypeError(f"a Python function cannot return the result of {signature.declaration}")
        shape = self._spell(result), ", ".join(map(self._spell, signature.parameters))
        if shape not in self._methods:
            declaration = encode(f"{shape[0]} call{len(self._methods)}({shape[1]})")
            native = self._guarded(self._run_delegate)
            status = c.asEngine_RegisterObjectMethod(
                engine, encode(_CALLABLE), declaration, native, c.asCALL_GENERIC, None
            )
            self._methods[shape] = c.asEngine_GetFunctionById(engine, self.core.check(status))
        address = self.lend((function, signature))
        delegate = c.asEngine_CreateDelegate(engine, self._methods[shape], address)
        self._count(address, -1)
        return delegate

    def callable_in(self, function: int) -> Any:
        """The Python callable that a function handle stands for, or None."""
        is_own = c.asFunction_GetDelegateObjectType(function) == self._callable
        return self.objects[c.asFunction_GetDelegateObject(function)][0] if is_own else None

    def _run_delegate(self, generic: int) -> None:
        function, signature = self.objects[c.asGeneric_GetObject(generic)]
        self._invoke(generic, function, signature, [])

    def _guarded(self, run: Callable[[int], None]) -> object:
        def guard(generic: int) -> None:
            try:
                run(generic)
                self.core.after_callback()
            except BaseException as error:  # noqa: BLE001 (nothing may unwind into C)
                self.core.raise_in_script(error)

        self.core.kept.append(native := _GENERIC(guard))
        return native

    def _count(self, address: int, change: int) -> None:
        self._counts[address] = self._counts.get(address, 0) + change
        if not self._counts[address]:
            del self._counts[address], self.objects[address]

    def _is_nameable(self, kind: Type) -> bool:
        return c.asEngine_GetTypeIdByDecl(self.core.engine, encode(kind.name)) == kind.id

    def _spell(self, parameter: Parameter) -> str:
        kind, mode = parameter.type, ["", " &in", " &out", " &inout"][parameter.mode]
        if kind is None:
            name = "?" if mode else "void"
        elif self._is_nameable(kind):
            name = kind.name
        elif isinstance(kind, Primitive):
            name = self.bridge.type_of(kind.underlying).name
        elif isinstance(kind, Object) and (mode or kind.is_value):
            name, mode = _STAND_IN, mode or " &in"
        else:
            name = f"{_STAND_IN}@"
        is_const = parameter.flags & c.asTM_CONST and mode and not name.startswith("const ")
        if is_const:
            return f"{name} const{mode}" if name.endswith("@") else f"const {name}{mode}"
        return name + mode

    def _invoke(
        self, generic: int, function: Callable[..., Any], signature: Signature, arguments: list[Any]
    ) -> None:
        outputs: list[tuple[Type | None, int]] = []
        containers: list[tuple[Type, int, Any]] = []
        with ExitStack() as scope:
            for parameter, kind, address in self._locate(generic, signature, scope):
                if parameter.mode == c.asTM_OUTREF:
                    outputs.append((kind, address))
                    continue
                arguments.append(kind.read(address) if kind else None)
                if parameter.is_changed_in_place and isinstance(kind, Array | Dictionary):
                    containers.append((kind, address, arguments[-1]))
            returned = self.core.run_host_code(function, arguments)
            for kind, address, value in containers:
                if value != kind.read(address):
                    kind.write(address, value)
            result = signature.result.type
            count = len(outputs) + (result is not None)
            if count > 1 and not (isinstance(returned, tuple) and len(returned) == count):
                raise TypeError(f"{signature.declaration} must return a tuple of {count} values")
            values = returned if count > 1 else (returned,)
            for (kind, address), value in zip(outputs, values[count - len(outputs) :], strict=False):
                if kind:
                    kind.write(address, value)
            if result:
                self._give_back(generic, signature.result.mode, result, values[0], scope)

    def _locate(
        self, generic: int, signature: Signature, scope: ExitStack
    ) -> list[tuple[Parameter, Type | None, int]]:
        """Each argument's type and address."""
        found = []
        for index in range(c.asGeneric_GetArgCount(generic)):
            parameter = signature.parameters[min(index, len(signature.parameters) - 1)]
            kind, declared = parameter.type, c.asGeneric_GetArgTypeId(generic, index, None)
            address = c.asGeneric_GetAddressOfArg(generic, index)
            if parameter.mode:
                address = pointer_at(address)
                kind = kind or (self.bridge.type_of(declared) if declared > 0 else None)
            elif isinstance(kind, Handle) and declared != kind.id:
                scope.callback(kind.target.release, pointer_at(address))
            elif isinstance(kind, Object) and declared != kind.id:
                address = pointer_at(address)
                if not kind.is_value:
                    scope.callback(kind.release, address)
            found.append((parameter, kind, address))
        return found

    def _give_back(self, generic: int, mode: int, kind: Type, value: Any, scope: ExitStack) -> None:
        if mode:
            raise TypeError("a Python function cannot return a reference; declare a value or a handle")
        if isinstance(kind, Primitive):
            bits = kind.pack(value)
            _SETTERS[len(bits)](generic, int.from_bytes(bits, sys.byteorder))
            return
        address = kind.temporary(value, scope)
        is_stood_in = c.asGeneric_GetReturnTypeId(generic, None) != kind.id
        if isinstance(kind, Handle):
            c.asGeneric_SetReturnAddress(generic, kind.target.add_ref(pointer_at(address)))
        elif is_stood_in and isinstance(kind, Object):
            if not (copy := c.asEngine_CreateScriptObjectCopy(self.core.engine, address, kind.info)):
                raise TypeError(f"a {kind.name} could not be copied")
            c.asGeneric_SetReturnAddress(generic, copy)
        elif c.asGeneric_SetReturnObject(generic, address) < 0:
            raise TypeError(f"a {kind.name} could not be copied")
