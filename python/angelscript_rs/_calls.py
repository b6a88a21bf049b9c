"""Calls from Python into the engine."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

from . import _capi as c
from ._core import Core, Reference
from ._errors import BudgetError, Frame, ScriptError
from ._library import decode, encode, need_frames, pointer_at, text
from ._signature import Parameter, Signature
from ._types import Array, Dictionary, Handle, Primitive, refill

if TYPE_CHECKING:
    from ._bridge import Bridge

_SETTERS = {
    1: c.asContext_SetArgByte,
    2: c.asContext_SetArgWord,
    4: c.asContext_SetArgDWord,
    8: c.asContext_SetArgQWord,
}


class Callee:
    """One overload. The caller is inside the core."""

    def __init__(self, bridge: Bridge, function: int) -> None:
        c.asFunction_AddRef(function)
        self.bridge = bridge
        self.reference = Reference(bridge.core, function, c.asFunction_Release)
        self.signature = Signature(bridge, function)
        self.inputs = [one for one in self.signature.parameters if one.mode != c.asTM_OUTREF]
        self._defaults: dict[Parameter, Callee] = {}

    def misfits(self, arguments: Sequence[Any]) -> tuple[int, int]:
        """Lower for an overload that suits better."""
        pairs = [(one.type, type(value)) for one, value in zip(self.inputs, arguments, strict=False)]
        best = (c.asTYPEID_INT32, c.asTYPEID_DOUBLE)
        return (
            sum(kind is None or given not in kind.natural for kind, given in pairs),
            sum(kind is None or kind.id not in best for kind, _ in pairs),
        )

    def bind(self, arguments: Sequence[Any], keywords: dict[str, Any]) -> list[Any]:
        rest = self.inputs[len(arguments) :]
        unknown = keywords.keys() - {one.name for one in rest}
        if unknown:
            raise TypeError(f"unexpected argument '{min(unknown)}'")
        if len(arguments) > len(self.inputs) or any(
            not one.default and one.name not in keywords for one in rest
        ):
            raise TypeError(f"takes {len(self.inputs)} arguments, not {len(arguments) + len(keywords)}")
        return [
            *arguments,
            *(keywords[one.name] if one.name in keywords else self._default(one) for one in rest),
        ]

    def prepare(self, context: int, values: list[Any], scope: ExitStack) -> list[Callable[[], list[Any]]]:
        """Sets the arguments, and returns what must be done with them after the call."""
        c.asContext_Prepare(context, self.reference.address)
        afterwards: list[Callable[[], list[Any]]] = []
        remaining = iter(values)
        for index, parameter in enumerate(self.signature.parameters):
            kind, is_output = parameter.type, parameter.mode == c.asTM_OUTREF
            value = None if is_output else next(remaining)
            if kind is None:
                if is_output:
                    raise TypeError("Python cannot give the type of a '?&out' parameter")
                kind = self.bridge.infer(value)
                status = c.asContext_SetArgVarType(context, index, kind.temporary(value, scope), kind.id)
            elif parameter.mode:
                address = kind.blank(scope) if is_output else kind.temporary(value, scope)
                status = c.asContext_SetArgAddress(context, index, address)
                if is_output:
                    afterwards.append(partial(_output, kind.read, address))
                elif parameter.is_changed_in_place and isinstance(kind, Array | Dictionary):
                    afterwards.append(partial(_update, value, kind.read, address))
            elif isinstance(kind, Primitive):
                bits = kind.pack(value)
                status = _SETTERS[len(bits)](context, index, int.from_bytes(bits, sys.byteorder))
            else:
                address = kind.temporary(value, scope)
                target = pointer_at(address) if isinstance(kind, Handle) else address
                status = c.asContext_SetArgObject(context, index, target)
            if status < 0:
                raise TypeError(f"argument {index + 1} could not be passed")
        return afterwards

    def result(self, context: int) -> list[Any]:
        kind = self.signature.result.type
        if kind is None:
            return []
        address = c.asContext_GetAddressOfReturnValue(context)
        return [kind.read(pointer_at(address) if self.signature.result.mode else address)]

    def _default(self, parameter: Parameter) -> Any:
        """A default argument is a script expression, so a script evaluates it."""
        if parameter not in self._defaults:
            function, made = self.reference.address, ctypes.c_size_t()
            module = c.asFunction_GetModule(function) or self.bridge.scratch_module()
            kind = parameter.type.name if parameter.type else "?"
            code = encode(f"{kind} evaluate() {{ return {parameter.default}; }}")
            c.asModule_SetDefaultNamespace(module, encode(text(c.asFunction_GetNamespace(function))))
            status = c.asModule_CompileFunction(module, b"default argument", code, 0, 0, ctypes.byref(made))
            c.asModule_SetDefaultNamespace(module, b"")
            if status < 0:
                raise TypeError(
                    f"the default '{parameter.default}' cannot be evaluated here; pass the argument"
                )
            self._defaults[parameter] = Callee(self.bridge, made.value)
            c.asFunction_Release(made.value)
        return call([self._defaults[parameter]], 0, (), {})


def _output(read: Callable[[int], Any], address: int) -> list[Any]:
    return [read(address)]


def _update(container: Any, read: Callable[[int], Any], address: int) -> list[Any]:
    refill(container, read(address))
    return []


def call(overloads: Sequence[Callee], this: int, arguments: Sequence[Any], keywords: dict[str, Any]) -> Any:
    """Calls the overload that suits best. Several results, with `&out` parameters, make a tuple."""
    core = overloads[0].bridge.core
    if len(overloads) > 1:
        overloads = sorted(overloads, key=lambda callee: callee.misfits(arguments))
    need_frames()
    refusals: list[Exception] = []
    for callee in overloads:
        context = core.idle_contexts.pop() if core.idle_contexts else c.asEngine_CreateContext(core.engine)
        with ExitStack() as scope:
            try:
                try:
                    afterwards = callee.prepare(context, callee.bind(arguments, keywords), scope)
                except (TypeError, OverflowError) as error:
                    refusals.append(type(error)(f"{callee.signature.declaration}: {error}"))
                    continue
                if this:
                    c.asContext_SetObject(context, this)
                _execute(core, context)
                results = callee.result(context) + [value for finish in afterwards for value in finish()]
            finally:
                c.asContext_Unprepare(context)
                core.idle_contexts.append(context)
        return tuple(results) if len(results) > 1 else results[0] if results else None
    raise type(refusals[0])("\n".join(map(str, refusals)))


def _execute(core: Core, context: int) -> None:
    core.busy_contexts.append(context)
    state = c.asContext_Execute(context)
    core.busy_contexts.pop()
    if state == c.asEXECUTION_FINISHED:
        return
    core.raise_if_stopped()
    if state == c.asEXECUTION_EXCEPTION:
        said = text(c.asContext_GetExceptionString(context))
        cause = core.cause[1] if core.cause and core.cause[0] == said else None
        raise ScriptError(said, _stack(context)) from cause
    if c.asContext_IsOutOfBudget(context):
        raise BudgetError("The script used up its budget", _stack(context))
    raise ScriptError(f"The script could not be run (status {state})")


def _stack(context: int) -> list[Frame]:
    frames = []
    column, section = ctypes.c_int(), ctypes.c_char_p()
    for level in range(min(c.asContext_GetCallstackSize(context), 1000)):
        if function := c.asContext_GetFunction(context, level):
            line = c.asContext_GetLineNumber(context, level, ctypes.byref(column), ctypes.byref(section))
            declaration = text(c.asFunction_GetDeclaration(function, True, True, False))
            frames.append(Frame(declaration, decode(section.value), line, column.value))
    return frames
