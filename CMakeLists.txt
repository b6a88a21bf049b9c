# Builds the library with cargo, and gives it to CMake projects: in place through add_subdirectory
# or FetchContent, or installed for find_package and pkg-config.
cmake_minimum_required(VERSION 3.19)

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" crate_version "${version_line}")
project(angelscript_rs VERSION ${crate_version} LANGUAGES C)

include(GNUInstallDirs)

find_program(CARGO_EXECUTABLE cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin"
             "$ENV{USERPROFILE}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT CARGO_EXECUTABLE)
  message(FATAL_ERROR "angelscript_rs is written in Rust, and building it needs cargo, which was not found. "
                      "Install Rust from https://rustup.rs, or set CARGO_EXECUTABLE to its path.")
endif()

option(AS_DISABLE_INSTALL "Install nothing, as with the original's option" OFF)
set(ANGELSCRIPT_RS_PROFILE release CACHE STRING "The cargo profile: release, quick or dev")
set(ANGELSCRIPT_RS_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

include(cmake/platform.cmake)
set(output "${CMAKE_CURRENT_BINARY_DIR}/lib")
set(shared_library "${output}/${ANGELSCRIPT_RS_SONAME}")
set(link_library "${output}/${ANGELSCRIPT_RS_LINK_NAME}")
set(static_library "${output}/${ANGELSCRIPT_RS_STATIC_NAME}")

if(WIN32)
  set(cargo_shared_library "${cargo_output}/${ANGELSCRIPT_RS_SONAME}")
  set(make_link_library copy_if_different "${cargo_output}/${ANGELSCRIPT_RS_LINK_NAME}" "${link_library}")
else()
  set(cargo_shared_library "${cargo_output}/${ANGELSCRIPT_RS_LINK_NAME}")
  set(make_link_library create_symlink "${ANGELSCRIPT_RS_SONAME}" "${link_library}")
endif()

if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  set(sealed_object "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rs.o")
  set(make_static_library
      env "LD=${CMAKE_LINKER}" "NM=${CMAKE_NM}" "OBJCOPY=${CMAKE_OBJCOPY}" "AR=${CMAKE_AR}" sh cmake/seal-library
      "${cargo_output}/${ANGELSCRIPT_RS_STATIC_NAME}" "${shared_library}" "${sealed_object}" "${static_library}")
else()
  set(sealed_object "")
  set(make_static_library copy_if_different "${cargo_output}/${ANGELSCRIPT_RS_STATIC_NAME}" "${static_library}")
endif()

# Cargo knows best what is out of date, so it runs in every build.
add_custom_target(
  angelscript_rs_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${cargo_settings} "${CARGO_EXECUTABLE}" build --locked ${cargo_arguments}
          --profile "${ANGELSCRIPT_RS_PROFILE}" --target-dir "${ANGELSCRIPT_RS_TARGET_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${output}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_shared_library}" "${shared_library}"
  COMMAND "${CMAKE_COMMAND}" -E ${make_static_library}
  COMMAND "${CMAKE_COMMAND}" -E ${make_link_library}
  BYPRODUCTS "${shared_library}" "${link_library}" "${static_library}" ${sealed_object}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

include(cmake/angelscript_rsTargets.cmake)
angelscript_rs_add_targets("${CMAKE_CURRENT_SOURCE_DIR}/include" "${shared_library}" "${link_library}"
                           "${static_library}" "${ANGELSCRIPT_RS_SYSTEM_LIBRARIES}" GLOBAL)
add_dependencies(angelscript_rs::angelscript_rs angelscript_rs_cargo)
add_dependencies(angelscript_rs::static angelscript_rs_cargo)

include(cmake/original_target.cmake)
if(NOT AS_DISABLE_INSTALL)
  include(cmake/install.cmake)
endif()
