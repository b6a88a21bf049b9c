// flags: -Wundef
// The macros that the SDK's add-on headers leave defined.
#include <contextmgr.h>
#include <scriptany.h>
#include <scriptbuilder.h>
#include <scriptdictionary.h>
#include <scriptfile.h>
#include <scriptfilesystem.h>
#include <scriptgrid.h>
#include <scripthandle.h>
#include <scripthelper.h>
#include <scriptmath.h>
#include <scriptmathcomplex.h>
#include <scriptstdstring.h>
#include <weakref.h>

#if !(defined(CONTEXTMGR_H) && defined(SCRIPTDATETIME_H) && defined(SCRIPTANY_H) && \
      defined(SCRIPTARRAY_H) && defined(SCRIPTBUILDER_H) && defined(SCRIPTDICTIONARY_H) && \
      defined(SCRIPTFILE_H) && defined(AS_SCRIPTFILESYSTEM_H) && defined(SCRIPTGRID_H) && \
      defined(SCRIPTHANDLE_H) && defined(SCRIPTHELPER_H) && defined(SCRIPTMATH_H) && \
      defined(SCRIPTMATHCOMPLEX_H) && defined(SCRIPTSTDSTRING_H) && defined(SCRIPTWEAKREF_H))
#error "a guard is missing"
#endif

int main() {
    return AS_USE_STLNAMES || AS_USE_ACCESSORS || AS_NO_IMPL_OPS_WITH_STRING_AND_PRIMITIVE || !AS_WRITE_OPS ||
           !AS_PROCESS_METADATA;
}
