"""Writes angelscript_rs/_capi.py from the C header. Run it after the header has changed."""

import re
from pathlib import Path

HERE = Path(__file__).parent
HEADER = HERE.parent / "include" / "angelscript_rs.h"
OUTPUT = HERE / "angelscript_rs" / "_capi.py"

SCALARS = {"ptrdiff_t": "ssize_t", "size_t": "size_t"} | {
    name: name.removesuffix("_t")
    for name in ["bool", "int", "float", "double", "int64_t", *(f"uint{bits}_t" for bits in (8, 16, 32, 64))]
}
PYTHON_TYPES = {
    "None": "None",
    "ct.c_bool": "bool",
    "ct.c_float": "float",
    "ct.c_double": "float",
    "ct.c_char_p": "bytes | None",
    "ct.c_void_p": "Any",
}
PROLOGUE = '''"""The C API, as generate_capi.py wrote it. A pointer result is an int, and 0 is NULL."""

import ctypes as ct
from collections.abc import Callable
from typing import Any

from ._library import bind
'''


def ctype(declared: str, pointer: str = "ct.c_void_p") -> str:
    name = re.sub(r"\b(const|struct)\b", "", declared).strip()
    if name == "char *" and pointer == "ct.c_void_p":
        return "ct.c_char_p"
    if "*" in name or re.fullmatch(r"as\w+_t", name):
        return pointer
    if name.startswith(("enum", "asE")):
        return "ct.c_int"
    return "None" if name == "void" else f"ct.c_{SCALARS[name]}" if name in SCALARS else name


def python_type(name: str) -> str:
    return PYTHON_TYPES.get(name, "int" if name.startswith("ct.") else name)


def variable(declaration: str) -> tuple[str, str]:
    """The name and the ctypes type of a field or a parameter."""
    if function := re.search(r"\(\*(\w+)\)", declaration):
        return function[1], "ct.c_void_p"
    parts = re.fullmatch(r"(.*?)(\w+)(?:\[(\d+)\])?", declaration.strip())
    assert parts, declaration
    return parts[2], ctype(parts[1]) + (f" * {parts[3]}" if parts[3] else "")


def generate() -> str:
    header = re.sub(r"//.*", "", HEADER.read_text())
    lines = [PROLOGUE]
    constants = re.findall(r"#define (\w+) (?:UINT64_C\()?(\d\w*)", header)
    constants += re.findall(r"\b(as\w+) = (-?\w+)", header)
    lines += [f"{name} = {value}" for name, value in constants]
    header = " ".join(re.sub(r"(?m)^#.*", "", header).split())
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", header):
        fields = ", ".join('("{}", {})'.format(*variable(field)) for field in body.split(";")[:-1])
        lines += ["", "", f"class {name}(ct.Structure):", f"    _fields_ = ({fields},)"]
    lines += ["", ""]
    functions = header.split('extern "C" {')[1]
    for declared, name, listed in re.findall(r"([\w *]+?)\b(as\w+)\((.*?)\);", functions):
        result = ctype(declared, pointer="ct.c_size_t")
        parameters = [variable(one)[1] for one in re.split(r",(?![^(]*\))", listed) if one != "void"]
        hint = f"Callable[[{', '.join(map(python_type, parameters))}], {python_type(result)}]"
        lines.append(f'{name}: {hint} = bind("{name}", {", ".join([result, *parameters])})')
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    OUTPUT.write_text(generate())
