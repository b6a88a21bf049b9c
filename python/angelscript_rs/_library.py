"""Loads the shared library, and converts the C API's texts."""

import ctypes
import os
import sys
from pathlib import Path
from typing import Any

_NAMES = {"win32": "angelscript_rs.dll", "darwin": "libangelscript_rs.dylib"}
_BUNDLED = Path(__file__).with_name(_NAMES.get(sys.platform, "libangelscript_rs.so"))
_library = ctypes.CDLL(os.environ.get("ANGELSCRIPT_RS_LIBRARY") or str(_BUNDLED))


def bind(name: str, result: Any, *parameters: Any) -> Any:
    function = _library[name]
    function.restype, function.argtypes = result, parameters
    return function


def encode(string: str) -> bytes:
    return string.encode(errors="surrogateescape")


def decode(data: bytes | None) -> str:
    return (data or b"").decode(errors="surrogateescape")


def text(address: int) -> str:
    return decode(ctypes.string_at(address)) if address else ""


def pointer_at(address: int) -> int:
    return ctypes.c_size_t.from_address(address).value


def need_frames(count: int = 25) -> None:
    """Raises RecursionError now, rather than inside ctypes, which would swallow or disguise it."""
    if count:
        need_frames(count - 1)
