"""AngelScript for Python hosts. Start with `Engine`."""

from ._classes import declare
from ._engine import Engine
from ._errors import (
    BudgetError,
    ClosedError,
    CompileError,
    Error,
    Frame,
    Message,
    RegistrationError,
    ScriptError,
)
from ._module import Globals, Module
from ._proxies import Function, ScriptObject

__all__ = [
    "BudgetError",
    "ClosedError",
    "CompileError",
    "Engine",
    "Error",
    "Frame",
    "Function",
    "Globals",
    "Message",
    "Module",
    "RegistrationError",
    "ScriptError",
    "ScriptObject",
    "declare",
]
