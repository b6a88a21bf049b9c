#!/usr/bin/env bash
# A switch of the SDK that our add-ons do not honour stops the compile.
set -e
refused() {
    g++ -E -x c++ -I"$include" "-D$1" "$include/angelscript/$2" 2>&1 >/dev/null | grep -q '#error.*SDK add-on'
}
include=$1
refused AS_USE_ACCESSORS=1 scriptarray.h
refused AS_USE_ACCESSORS=1 scriptstdstring.h
refused AS_WRITE_OPS=0 scriptfile.h
