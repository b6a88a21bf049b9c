#!/bin/bash
# A thunk copies a class whose copying draws a warning. The game itself never does, and has -Werror.
$CXX -Wall -Wextra -Werror -fsyntax-only -I"$1" -x c++ - <<'END'
#include <angelscript.h>
struct Colour { int rgba; Colour &operator=(const Colour &); };
struct Old { int id; [[deprecated]] Old(const Old &) = default; };
Colour darken(Colour);
Old renew(Old);
asSFuncPtr pointers[] = {asFUNCTION(darken), asFUNCTION(renew)};
END
