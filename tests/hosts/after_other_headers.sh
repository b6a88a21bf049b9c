#!/bin/bash
# The headers compile after those of frameworks and systems, and leave the host's macros as they were.
# What is not installed is left out.
set -e
include=$1

# Compiles the prelude on standard input, the headers and a use of their macros.
after() {
    { cat
      for header in ${headers:-angelscript.h scriptarray.h scriptstdstring.h scriptdictionary.h scripthandle.h \
                               scriptany.h scriptbuilder.h scripthelper.h weakref.h contextmgr.h}; do
          echo "#include <$header>"
      done
      echo 'struct Horn { int blow(float) const; }; void beep(Horn);'
      echo 'const asSFuncPtr uses[] = {asFUNCTION(beep), asFUNCTIONPR(beep, (Horn), void),'
      echo '    asMETHODPR(Horn, blow, (float) const, int), asMETHOD(Horn, blow)};'
      echo "${epilogue:-}"
    } | "${compiler:-$CXX}" -std=c++11 -pedantic -Wall -Wextra -Werror -Wno-keyword-macro -Wno-pragma-pack -fsyntax-only -fPIC \
        -I"$include" -I"$include/angelscript" "$@" -x c++ -
}

epilogue='static_assert(min(1, 2) == 1 && Size == 4, "");
#ifndef new
#error
#endif' after <<'X'
#include <complex.h>
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define new new (__FILE__, __LINE__)
#define slots
#define Size 4
#define self game.player
X

epilogue='static_assert(sizeof(byte) == 1, "");' after -std=c++17 <<<'#define byte unsigned char'

headers=angelscript.h epilogue='#pragma pack(pop)' after -Wshadow -Wconversion -Wsign-conversion -Wold-style-cast -Wundef -Wcast-qual \
    -Wzero-as-null-pointer-constant -Weffc++ -DANGELSCRIPT_VERSION=23900 <<'X'
#define min(a, b) 0
#define max(a, b) 0
#define new new (__FILE__, __LINE__)
class asIScriptEngine;
class asIScriptContext;
class asITypeInfo;
struct asSFuncPtr;
struct asSMessageInfo;
typedef unsigned int asUINT;
extern int engine, name;
extern "C" asIScriptContext *asGetActiveContext();
extern "C" int asAtomicInc(int &);
#pragma pack(push, 4)
X

epilogue='const asSFuncPtr qualified[] = {AngelScript::asFUNCTION(beep), AngelScript::asMETHOD(Horn, blow)};' \
    after -DAS_USE_NAMESPACE <<<'namespace AngelScript { class CScriptArray; } using namespace AngelScript;'

headers='angelscript_rs.h angelscript.h' epilogue='inline int next(int n) { return asAtomicInc(n) + asAtomicInc(&n); }' \
    after <<<'#define slots'

# The rest is about what this machine has.
[ -z "$RUN" ] || exit 0
if [ -e /usr/include/X11/Xlib.h ]; then after <<<'#include <X11/Xlib.h>'; fi
for qt in /usr/include/*/qt5; do
    if [ -e "$qt/QtCore/QObject" ]; then after -isystem "$qt" <<<'#include <QtCore/QObject>'; fi
done
if command -v x86_64-w64-mingw32-g++ >/dev/null; then
    compiler=x86_64-w64-mingw32-g++ after <<<'#include <windows.h>'
fi
