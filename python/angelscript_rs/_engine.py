"""Where a host starts."""

from __future__ import annotations

import ctypes
import math
import os
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, overload

from . import _capi as c
from ._bridge import Bridge
from ._callbacks import PythonClass
from ._classes import Members
from ._core import Core
from ._errors import CompileError
from ._hints import Hints
from ._library import encode
from ._module import Module

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)


class Engine:
    """A script engine with the standard library.

    `timeout`, in seconds, and `max_steps` limit each call. `max_memory` limits the bytes that all
    scripts hold. `files` gives scripts `file` and `filesystem`.
    """

    def __init__(
        self,
        *,
        timeout: float | None = None,
        max_steps: int | None = None,
        max_memory: int | None = None,
        files: bool = False,
        null_safe_references: bool = False,
    ) -> None:
        for name, limit in {"timeout": timeout, "max_steps": max_steps, "max_memory": max_memory}.items():
            if limit is not None and not 0 < limit < 2**63:
                raise ValueError(f"{name} must be positive and finite, or None")
        self._core = core = Core()
        self._modules: dict[str, Module] = {}
        self._unfinished: list[type] = []
        with core:
            c.asEngine_SetEngineProperty(core.engine, c.asEP_NULL_SAFE_REFERENCES, null_safe_references)
            core.check(c.asLibrary_RegisterAll(core.engine))
            if files:
                core.check(c.asLibrary_RegisterFile(core.engine))
                core.check(c.asLibrary_RegisterFileSystem(core.engine))
            budget = c.asSBudget(max_steps or 0, min(math.ceil((timeout or 0) * 1e6), 2**53), False)
            c.asEngine_SetBudget(core.engine, ctypes.byref(budget))
            c.asEngine_SetMemoryLimit(core.engine, max_memory or 0)
            self._bridge = Bridge(core)
            self._hints = Hints(self._bridge)

    def __enter__(self) -> Engine:  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees everything, and aborts a running script. From then on every use raises ClosedError."""
        self._core.close()

    @overload
    def function(self, declaration: str, /) -> Callable[[_Function], _Function]: ...
    @overload
    def function(self, function: _Function, /) -> _Function: ...
    def function(self, given: Any, /) -> Any:
        """A decorator that lets scripts call a function, by a declaration or else by its type hints."""

        def register(function: _Function) -> _Function:
            with self._core:
                is_declared = isinstance(given, str)
                declaration = given if is_declared else self._hints.declaration(function, function.__name__)
                native = self._bridge.callbacks.native(function)
                self._core.check(
                    c.asEngine_RegisterGlobalFunction(
                        self._core.engine, encode(declaration), native, c.asCALL_GENERIC, None
                    )
                )
            return function

        return register if isinstance(given, str) else register(given)

    def register_class(self, cls: _Class, name: str | None = None) -> _Class:
        """Makes a class a reference type; also a decorator.

        Scripts get the constructor and the public methods, properties and attributes that have type
        hints. Those are read at the next build, so classes may refer to each other.
        """
        with self._core:
            type_id = self._bridge.callbacks.register_type(name or cls.__name__)
            self._bridge.classes[cls] = PythonClass(self._bridge, type_id, cls)
            self._unfinished.append(cls)
        return cls

    def register_funcdef(self, declaration: str) -> None:
        """Declares a function type, such as `void Callback(int)`."""
        with self._core:
            self._core.check(c.asEngine_RegisterFuncdef(self._core.engine, encode(declaration)))

    def register_interface(self, name: str, *methods: str) -> None:
        """Declares an interface, by which registered functions can take script objects."""
        with self._core:
            self._core.check(c.asEngine_RegisterInterface(self._core.engine, encode(name)))
            for method in methods:
                self._core.check(
                    c.asEngine_RegisterInterfaceMethod(self._core.engine, encode(name), encode(method))
                )

    def build(self, name: str, code: str | bytes) -> Module:
        """Builds a module. If that succeeds it replaces the module of the same name."""
        data = encode(code) if isinstance(code, str) else code

        def compile_as(working_name: bytes) -> int:
            module = c.asEngine_GetModule(self._core.engine, working_name, c.asGM_ALWAYS_CREATE)
            c.asModule_AddScriptSection(module, encode(name), data, len(data), 0)
            return c.asModule_Build(module)

        return self._build(name, compile_as)

    def build_file(
        self, path: str | os.PathLike[str], name: str | None = None, defines: Iterable[str] = ()
    ) -> Module:
        """As `build`, with `#include` and `#if`. The module is named after the file unless told."""

        def compile_as(working_name: bytes) -> int:
            builder = c.asBuilder_Create()
            try:
                c.asBuilder_StartNewModule(builder, self._core.engine, working_name)
                for word in defines:
                    c.asBuilder_DefineWord(builder, encode(word))
                status = c.asBuilder_AddSectionFromFile(builder, os.fsencode(path))
                return status if status < 0 else c.asBuilder_BuildModule(builder)
            finally:
                c.asBuilder_Destroy(builder)

        return self._build(name or os.path.splitext(os.path.basename(path))[0], compile_as)

    def collect_garbage(self) -> None:
        """Frees cycles of script objects now. The engine also does so by itself."""
        with self._core:
            c.asEngine_GarbageCollect(self._core.engine, c.asGC_FULL_CYCLE, 1)

    @property
    def memory_used(self) -> int:
        """The bytes that count against `max_memory`."""
        with self._core:
            return c.asEngine_GetMemoryUsed(self._core.engine)

    def _build(self, name: str, compile_as: Callable[[bytes], int]) -> Module:
        core = self._core
        with core:
            while self._unfinished:
                Members(self._bridge, self._hints, self._unfinished.pop(0)).register()
            working_name = encode(f"<building {core.depth}>")
            core.messages, core.cause = [], None
            status = compile_as(working_name)
            messages, address = list(core.messages), c.asEngine_GetModule(core.engine, working_name, 0)
            if status < 0:
                c.asModule_Discard(address)
                core.raise_if_stopped()
                raise CompileError(messages) from core.cause and core.cause[1]
            if name in self._modules:
                self._modules[name].discard()
            c.asModule_SetName(address, encode(name))
            self._modules[name] = Module(self._bridge, address, name, messages)
            for module in self._modules.values():
                c.asModule_BindAllImportedFunctions(module._address)
            return self._modules[name]
