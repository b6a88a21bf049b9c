"""What the package raises."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class Message(NamedTuple):
    """One thing that the compiler said."""

    section: str
    line: int
    column: int
    severity: Literal["error", "warning", "note"]
    text: str

    def __str__(self) -> str:
        place = f"{self.section}:{self.line}:{self.column}: " if self.line else ""
        return f"{place}{self.severity}: {self.text}"


class Frame(NamedTuple):
    """One call on a script's stack."""

    function: str
    section: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.function} at {self.section}:{self.line}:{self.column}"


class Error(Exception):
    """The base of this package's exceptions."""


class ClosedError(Error):
    """The engine has been closed, or the module discarded."""


class RegistrationError(Error):
    """The engine refused a declaration."""


class CompileError(Error):
    """A script could not be built."""

    def __init__(self, messages: Sequence[Message]) -> None:
        super().__init__(messages)
        self.messages = list(messages)

    def __str__(self) -> str:
        return "\n".join(map(str, self.messages))


class ScriptError(Error):
    """A script raised an exception that it did not catch. `stack` starts with the innermost call."""

    def __init__(self, message: str, stack: Sequence[Frame] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.stack = list(stack)

    def __str__(self) -> str:
        shown = [f"  in {frame}" for frame in self.stack[:20]]
        hidden = len(self.stack) - len(shown)
        return "\n".join([self.message, *shown, *([f"  and {hidden} more"] if hidden else [])])


class BudgetError(ScriptError):
    """A script used up its `timeout` or `max_steps`."""
