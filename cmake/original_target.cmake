# The target `angelscript`, or Angelscript::angelscript, for projects written for the original library.
# It is an ordinary target, not an imported one, because games set its properties, install it, and
# export targets that link it.

set(name angelscript)
if(TARGET angelscript)
  set(name angelscript_rs_as_original)
endif()
set(ANGELSCRIPT_LIBRARY_NAME ${name} CACHE STRING "The target that stands for the original's" FORCE)

if(sealed_object)
  add_library(${name} "${sealed_object}")
  # Not target_link_libraries, which would bind the game's own calls to one of its two signatures.
  set_target_properties(${name} PROPERTIES
    LINKER_LANGUAGE C OUTPUT_NAME angelscript SOVERSION rs${PROJECT_VERSION_MAJOR}
    LINK_LIBRARIES "${ANGELSCRIPT_RS_SYSTEM_LIBRARIES}" INTERFACE_LINK_LIBRARIES "${ANGELSCRIPT_RS_SYSTEM_LIBRARIES}")
else()
  # Only ELF's tools make one object of the library. So this has next to nothing, and brings the real one.
  add_library(${name} STATIC cmake/probe.c)
  set(real_library angelscript_rs::static)
  if(BUILD_SHARED_LIBS)
    set(real_library angelscript_rs::angelscript_rs)
  endif()
  set_target_properties(${name} PROPERTIES OUTPUT_NAME angelscript_stub INTERFACE_LINK_LIBRARIES ${real_library})
endif()
add_dependencies(${name} angelscript_rs_cargo)
set_target_properties(${name} PROPERTIES EXPORT_NAME angelscript)
target_include_directories(${name} INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")

# The add-ons are searched after every other folder, so that they never hide a game's own copy.
set(installed_headers "${CMAKE_INSTALL_INCLUDEDIR}")
if(NOT IS_ABSOLUTE "${installed_headers}")
  string(PREPEND installed_headers "$<INSTALL_PREFIX>/")
endif()
set(headers "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>$<INSTALL_INTERFACE:${installed_headers}>")
if(MSVC)
  # It takes these after the folders that CMake knows of.
  target_compile_options(${name} INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:/I${headers}/angelscript>")
else()
  target_compile_options(${name} INTERFACE
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,AppleClang>:-idirafter${headers}/angelscript>")
endif()

if(NOT TARGET Angelscript::angelscript)
  add_library(Angelscript::angelscript ALIAS ${name})
endif()
