# What `cmake --install` installs.
include(CMakePackageConfigHelpers)

set(ANGELSCRIPT_RS_SHARED_FOLDER "${CMAKE_INSTALL_LIBDIR}")
if(WIN32)
  set(ANGELSCRIPT_RS_SHARED_FOLDER "${CMAKE_INSTALL_BINDIR}")
endif()

# The installed files find each other by relative paths, so the prefix can move.
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/angelscript_rs")
configure_package_config_file(cmake/angelscript_rsConfig.cmake.in angelscript_rsConfig.cmake
                              INSTALL_DESTINATION "${package_folder}"
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR ANGELSCRIPT_RS_SHARED_FOLDER)
write_basic_package_version_file(angelscript_rsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
file(RELATIVE_PATH ANGELSCRIPT_RS_PC_TO_INCLUDE "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM ANGELSCRIPT_RS_SYSTEM_LIBRARIES PREPEND -l REGEX "^[^-]" OUTPUT_VARIABLE private_flags)
list(JOIN private_flags " " ANGELSCRIPT_RS_PC_PRIVATE)
configure_file(cmake/angelscript_rs.pc.in angelscript_rs.pc @ONLY)

install(DIRECTORY include/ TYPE INCLUDE COMPONENT Devel)
install(FILES "${shared_library}" DESTINATION "${ANGELSCRIPT_RS_SHARED_FOLDER}")
install(FILES "${link_library}" "${static_library}" TYPE LIB)
install(PROGRAMS "${cargo_output}/asrs${CMAKE_EXECUTABLE_SUFFIX}" TYPE BIN)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rsConfig.cmake"
              "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rsConfigVersion.cmake" cmake/angelscript_rsTargets.cmake
        DESTINATION "${package_folder}")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/angelscript_rs.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES LICENSE TYPE DOC)

# The original's package, which is also found in the build folder.
set(package "${CMAKE_CURRENT_BINARY_DIR}/Angelscript")
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/Angelscript")
configure_file(cmake/AngelscriptConfig.cmake "${package}/AngelscriptConfig.cmake" COPYONLY)
configure_file(cmake/AngelscriptConfigVersion.cmake "${package}/AngelscriptConfigVersion.cmake" COPYONLY)
foreach(minor 38 39)
  write_basic_package_version_file("${package}/Version${minor}.cmake" VERSION 2.${minor}.0 COMPATIBILITY AnyNewerVersion)
endforeach()
install(TARGETS ${ANGELSCRIPT_LIBRARY_NAME} EXPORT AngelscriptTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
export(EXPORT AngelscriptTargets NAMESPACE Angelscript:: FILE "${package}/AngelscriptTargets.cmake")
install(EXPORT AngelscriptTargets NAMESPACE Angelscript:: DESTINATION "${package_folder}")
install(FILES cmake/AngelscriptConfig.cmake cmake/AngelscriptConfigVersion.cmake "${package}/Version38.cmake"
              "${package}/Version39.cmake" DESTINATION "${package_folder}" COMPONENT Devel)
