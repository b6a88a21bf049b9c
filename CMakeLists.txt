# Builds the library with cargo, and gives it to CMake projects: in place through add_subdirectory
# or FetchContent, or installed for find_package and pkg-config.
cmake_minimum_required(VERSION 3.19)

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" crate_version "${version_line}")
project(angelscript_rs VERSION ${crate_version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

find_program(CARGO_EXECUTABLE cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT CARGO_EXECUTABLE)
  message(FATAL_ERROR "angelscript_rs is written in Rust, and building it needs cargo, which was not found. "
                      "Install Rust from https://rustup.rs, or set CARGO_EXECUTABLE to its path.")
endif()

set(ANGELSCRIPT_RS_PROFILE release CACHE STRING "The cargo profile: release, quick or dev")
set(ANGELSCRIPT_RS_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

string(REGEX REPLACE "^dev$" debug profile_folder "${ANGELSCRIPT_RS_PROFILE}")
set(cargo_output "${ANGELSCRIPT_RS_TARGET_DIR}/${profile_folder}")
set(output "${CMAKE_CURRENT_BINARY_DIR}/lib")
set(ANGELSCRIPT_RS_LINK_NAME "libangelscript_rs${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(ANGELSCRIPT_RS_SONAME "${ANGELSCRIPT_RS_LINK_NAME}.${PROJECT_VERSION_MAJOR}")
set(ANGELSCRIPT_RS_STATIC_NAME "libangelscript_rs${CMAKE_STATIC_LIBRARY_SUFFIX}")

# Cargo knows best what is out of date, so it runs in every build.
add_custom_target(
  angelscript_rs_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env "ANGELSCRIPT_RS_SONAME=${ANGELSCRIPT_RS_SONAME}" "${CARGO_EXECUTABLE}" build --locked
          --profile "${ANGELSCRIPT_RS_PROFILE}" --target-dir "${ANGELSCRIPT_RS_TARGET_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${output}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_output}/${ANGELSCRIPT_RS_LINK_NAME}"
          "${output}/${ANGELSCRIPT_RS_SONAME}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_output}/${ANGELSCRIPT_RS_STATIC_NAME}" "${output}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink "${ANGELSCRIPT_RS_SONAME}" "${output}/${ANGELSCRIPT_RS_LINK_NAME}"
  BYPRODUCTS "${output}/${ANGELSCRIPT_RS_SONAME}" "${output}/${ANGELSCRIPT_RS_STATIC_NAME}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

include(cmake/angelscript_rsTargets.cmake)
angelscript_rs_add_targets("${CMAKE_CURRENT_SOURCE_DIR}/include" "${output}/${ANGELSCRIPT_RS_SONAME}"
                           "${output}/${ANGELSCRIPT_RS_STATIC_NAME}" GLOBAL)
add_dependencies(angelscript_rs::angelscript_rs angelscript_rs_cargo)
add_dependencies(angelscript_rs::static angelscript_rs_cargo)

# The installed files find each other by relative paths, so the prefix can move.
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/angelscript_rs")
configure_package_config_file(cmake/angelscript_rsConfig.cmake.in angelscript_rsConfig.cmake
                              INSTALL_DESTINATION "${package_folder}"
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(angelscript_rsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
write_basic_package_version_file(AngelscriptConfigVersion.cmake VERSION 2.38.0 COMPATIBILITY SameMajorVersion)
file(RELATIVE_PATH ANGELSCRIPT_RS_PC_TO_INCLUDE "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/angelscript_rs.pc.in angelscript_rs.pc @ONLY)

install(DIRECTORY include/ TYPE INCLUDE)
install(FILES "${output}/${ANGELSCRIPT_RS_SONAME}" "${output}/${ANGELSCRIPT_RS_LINK_NAME}"
              "${output}/${ANGELSCRIPT_RS_STATIC_NAME}" TYPE LIB)
install(PROGRAMS "${cargo_output}/asrs${CMAKE_EXECUTABLE_SUFFIX}" TYPE BIN)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rsConfig.cmake"
              "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rsConfigVersion.cmake" cmake/angelscript_rsTargets.cmake
        DESTINATION "${package_folder}")
install(FILES cmake/AngelscriptConfig.cmake "${CMAKE_CURRENT_BINARY_DIR}/AngelscriptConfigVersion.cmake"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/Angelscript")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rs.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES LICENSE TYPE DOC)
