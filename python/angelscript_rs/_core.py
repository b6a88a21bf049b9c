"""The C engine's lifetime, and the rules for entering it.

All work happens inside `with core:`, which takes the engine's lock and checks that it is open. What
cannot be done at an arbitrary moment waits until the outermost such block ends: releasing what
Python has dropped, closing, and raising Ctrl-C's exception. An exception cannot pass through C
frames, so for that time a handler of our own notes the signal, and the engine's heartbeat aborts
the script.
"""

from __future__ import annotations

import atexit
import ctypes
import itertools
import signal
import threading
import weakref
from collections.abc import Callable
from types import FrameType
from typing import Any, Literal

from . import _capi as c
from ._errors import ClosedError, Message, RegistrationError
from ._library import decode, encode

_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_size_t, ctypes.c_size_t)
_SEVERITIES: list[Literal["error", "warning", "note"]] = ["error", "warning", "note"]
_open_cores: weakref.WeakSet[Core] = weakref.WeakSet()


class Core:
    def __init__(self) -> None:
        self.engine = 0
        self.messages: list[Message] = []
        self.idle_contexts: list[int] = []
        self.busy_contexts: list[int] = []
        self.depth = 0
        # The text of the last script exception that came from Python, and its origin.
        self.cause: tuple[str, Exception] | None = None
        self._interrupt: BaseException | None = None
        self._lock = threading.RLock()
        self._is_closing = False
        # The depth at which a function of the user's is running.
        self._host_depth = -1
        self._outer_handler: Callable[[int, FrameType | None], Any] | None = None
        self._tokens = itertools.count()
        self._releases: dict[int, Callable[[], object]] = {}
        self._dropped: list[int] = []
        self.kept: list[object] = [_CALLBACK(self._note_message), _CALLBACK(self._beat)]
        self.engine = c.asCreateScriptEngine(c.ANGELSCRIPT_VERSION)
        c.asEngine_SetMessageCallback(self.engine, self.kept[0], None, c.asCALL_CDECL)
        c.asEngine_SetHeartbeatCallback(self.engine, self.kept[1], None)
        _open_cores.add(self)

    def __enter__(self) -> None:
        self._lock.acquire()
        if self._is_closing:
            self._lock.release()
            raise ClosedError("the engine has been closed")
        self._begin()

    def __exit__(self, *_: object) -> None:
        interrupt = None
        try:
            if self.depth == 1:
                self._release_dropped()
                if self._is_closing:
                    self._shut_down()
                self._restore_handler()
                interrupt, self._interrupt, self.cause = self._interrupt, None, None
                self.messages = []
        finally:
            self.depth -= 1
            self._lock.release()
        if interrupt is not None:
            raise interrupt from None

    def __del__(self) -> None:
        self.close()

    def close(self, patience: float = -1) -> None:
        """Aborts a running script, and frees the engine as soon as nothing is inside it."""
        self._is_closing = True
        if self.engine and self._lock.acquire(timeout=patience):
            self._begin()
            self.__exit__()

    def check(self, status: int) -> int:
        """Raises if a registration failed, and leaves the engine usable."""
        if status >= 0:
            return status
        c.asEngine_ClearConfigurationErrors(self.engine)
        said = "\n".join(message.text for message in self.messages)
        raise RegistrationError(said or f"the engine refused it with code {status}")

    def hold(self, release: Callable[[], object]) -> int:
        token = next(self._tokens)
        self._releases[token] = release
        return token

    def drop(self, token: int) -> None:
        """Runs a held release, now if that is safe. Python may ask at any time, on any thread."""
        self._dropped.append(token)
        if self.depth == 0 and not self._is_closing and self._lock.acquire(blocking=False):
            self._begin()
            self.__exit__()

    def after_callback(self) -> None:
        self._release_dropped()
        # A loop of callbacks is slow to reach the next heartbeat. Destructors may finish, though.
        if self._is_stopping and c.asGetActiveContext() in self.busy_contexts:
            c.asContext_Abort(c.asGetActiveContext())

    @property
    def _is_stopping(self) -> bool:
        return self._interrupt is not None or self._is_closing

    def _release_dropped(self) -> None:
        while self._dropped:
            if release := self._releases.pop(self._dropped.pop(), None):
                release()

    def run_host_code(self, function: Callable[..., Any], arguments: list[Any]) -> Any:
        """Calls the user's function, which Ctrl-C interrupts as it does any Python code."""
        outer, self._host_depth = self._host_depth, self.depth
        try:
            return function(*arguments)
        finally:
            self._host_depth = outer

    def raise_in_script(self, error: BaseException) -> None:
        context = c.asGetActiveContext()
        if isinstance(error, Exception):
            said = f"{type(error).__name__}: {getattr(error, 'message', error)}".replace("\0", " ")
            self.cause = said, error
            c.asContext_SetException(context, said.encode(errors="replace"), not self._is_closing)
        else:
            self._interrupt = error
            c.asContext_SetException(context, encode(type(error).__name__), False)

    def raise_if_stopped(self) -> None:
        if self._interrupt is not None:
            raise self._interrupt
        if self._is_closing:
            raise ClosedError("the engine was closed while the script ran")

    def _begin(self) -> None:
        self.depth += 1
        if self.depth == 1 and threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            if callable(handler):
                self._outer_handler = handler
                signal.signal(signal.SIGINT, self._note_signal)

    def _restore_handler(self) -> None:
        if self._outer_handler is not None:
            current = signal.signal(signal.SIGINT, self._outer_handler)
            if current != self._note_signal:
                signal.signal(signal.SIGINT, current)
            self._outer_handler = None

    def _note_signal(self, number: int, frame: FrameType | None) -> None:
        try:
            (self._outer_handler or signal.default_int_handler)(number, frame)
        except BaseException as error:
            if self._host_depth == self.depth:
                raise
            self._interrupt = error

    def _beat(self, context: int, _: int) -> None:
        if self._is_stopping:
            c.asContext_Abort(context)

    def _note_message(self, address: int, _: int) -> None:
        info = c.asSMessageInfo.from_address(address)
        self.messages.append(
            Message(decode(info.section), info.row, info.col, _SEVERITIES[info.type], decode(info.message))
        )

    def _shut_down(self) -> None:
        if not self.engine:
            return
        while self._releases:
            self._releases.popitem()[1]()
        while self.idle_contexts:
            c.asContext_Release(self.idle_contexts.pop())
        c.asEngine_ShutDownAndRelease(self.engine)
        self.engine = 0
        self.kept.clear()


class Reference:
    """Owns something in the engine until Python drops this, or the engine closes."""

    __slots__ = ("_core", "_token", "address")

    def __init__(self, core: Core, address: int, release: Callable[[int], object]) -> None:
        self.address = address
        self._core = core
        self._token = core.hold(lambda: release(address))

    def __del__(self) -> None:
        self._core.drop(self._token)

    def __reduce__(self) -> str:
        raise TypeError("what a script owns cannot be pickled or deeply copied")


@atexit.register
def _close_all() -> None:
    for core in list(_open_cores):
        core.close(patience=1)
