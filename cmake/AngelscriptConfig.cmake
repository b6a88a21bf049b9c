# Lets find_package(Angelscript), as projects written for the original library call it, find this one.
include("${CMAKE_CURRENT_LIST_DIR}/../angelscript_rs/angelscript_rsConfig.cmake")
