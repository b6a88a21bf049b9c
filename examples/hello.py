"""hello.c in Python, with nothing but ctypes: python3 hello.py target/release/libangelscript_rs.so"""

import ctypes
import sys
from ctypes import c_char_p, c_int, c_size_t, c_uint32, c_void_p

ANGELSCRIPT_VERSION, CALL_CDECL, ALWAYS_CREATE = 23800, 0, 2

library = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libangelscript_rs.so")
for name, result, parameters in [
    ("asCreateScriptEngine", c_void_p, [c_uint32]),
    ("asLibrary_RegisterAll", c_int, [c_void_p]),
    ("asString_GetData", c_char_p, [c_void_p, c_void_p, c_void_p]),
    ("asEngine_RegisterGlobalFunction", c_int, [c_void_p, c_char_p, c_void_p, c_uint32, c_void_p]),
    ("asEngine_GetModule", c_void_p, [c_void_p, c_char_p, c_int]),
    ("asEngine_CreateContext", c_void_p, [c_void_p]),
    ("asEngine_ShutDownAndRelease", c_int, [c_void_p]),
    ("asModule_AddScriptSection", c_int, [c_void_p, c_char_p, c_char_p, c_size_t, c_int]),
    ("asModule_Build", c_int, [c_void_p]),
    ("asModule_GetFunctionByName", c_void_p, [c_void_p, c_char_p]),
    ("asContext_Prepare", c_int, [c_void_p, c_void_p]),
    ("asContext_SetArgDWord", c_int, [c_void_p, c_uint32, c_uint32]),
    ("asContext_Execute", c_int, [c_void_p]),
    ("asContext_Release", c_int, [c_void_p]),
]:
    function = getattr(library, name)
    function.restype, function.argtypes = result, parameters

engine = library.asCreateScriptEngine(ANGELSCRIPT_VERSION)
library.asLibrary_RegisterAll(engine)


def show(text: int) -> None:
    print(library.asString_GetData(engine, text, None).decode())


native = ctypes.CFUNCTYPE(None, c_void_p)(show)
library.asEngine_RegisterGlobalFunction(engine, b"void print(const string &in)", native, CALL_CDECL, None)

module = library.asEngine_GetModule(engine, b"hello", ALWAYS_CREATE)
script = b"void greet(int n) { print('Hello, world ' + n); }"
library.asModule_AddScriptSection(module, b"hello.as", script, 0, 0)
status = library.asModule_Build(module)

if status >= 0:
    context = library.asEngine_CreateContext(engine)
    library.asContext_Prepare(context, library.asModule_GetFunctionByName(module, b"greet"))
    library.asContext_SetArgDWord(context, 0, 42)
    status = library.asContext_Execute(context)
    library.asContext_Release(context)
library.asEngine_ShutDownAndRelease(engine)
sys.exit(status != 0)
