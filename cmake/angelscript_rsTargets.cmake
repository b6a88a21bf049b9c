# The targets, which are the same in a build tree and in an installation:
#
#   angelscript_rs::angelscript_rs  the shared library, with angelscript_rs.h and angelscript.h
#   angelscript_rs::static          the static library, with the system libraries that it needs
#   angelscript_rs::addons          scriptarray.h and the other add-on headers, with the shared library
#
# A further argument of GLOBAL makes them visible in the whole project.
function(angelscript_rs_add_targets include_folder shared_library link_library static_library system_libraries)
  if(TARGET angelscript_rs::angelscript_rs)
    return()
  endif()
  get_filename_component(soname "${shared_library}" NAME)
  if(APPLE)
    string(PREPEND soname "@rpath/")
  endif()
  add_library(angelscript_rs::angelscript_rs SHARED IMPORTED ${ARGN})
  set_target_properties(angelscript_rs::angelscript_rs PROPERTIES
    IMPORTED_LOCATION "${shared_library}" IMPORTED_SONAME "${soname}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")
  if(WIN32)
    set_target_properties(angelscript_rs::angelscript_rs PROPERTIES IMPORTED_IMPLIB "${link_library}")
  endif()

  add_library(angelscript_rs::static STATIC IMPORTED ${ARGN})
  set_target_properties(angelscript_rs::static PROPERTIES
    IMPORTED_LOCATION "${static_library}" INTERFACE_LINK_LIBRARIES "${system_libraries}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")

  # A target that links the static library sets its property ANGELSCRIPT_RS_STATIC, to get the headers alone.
  add_library(angelscript_rs::addons INTERFACE IMPORTED ${ARGN})
  set_target_properties(angelscript_rs::addons PROPERTIES
    INTERFACE_LINK_LIBRARIES
    "$<$<NOT:$<BOOL:$<TARGET_PROPERTY:ANGELSCRIPT_RS_STATIC>>>:angelscript_rs::angelscript_rs>"
    INTERFACE_INCLUDE_DIRECTORIES "${include_folder};${include_folder}/angelscript")
endfunction()
