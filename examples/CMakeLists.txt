# A project of its own, to show the installed package in use:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.19)
project(angelscript_rs_examples LANGUAGES C CXX)

# In a release archive, the package lies beside this folder.
find_package(angelscript_rs REQUIRED HINTS "${CMAKE_CURRENT_SOURCE_DIR}/..")

if(MINGW)
  # The programs then need none of the compiler's DLLs.
  add_link_options(-static)
endif()

add_executable(hello hello.c)
target_link_libraries(hello PRIVATE angelscript_rs::angelscript_rs)

add_executable(game game.c)
target_link_libraries(game PRIVATE angelscript_rs::angelscript_rs $<$<BOOL:${UNIX}>:m>)
target_compile_definitions(game PRIVATE GAME_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/game.as")

add_executable(arena arena.cpp)
target_link_libraries(arena PRIVATE angelscript_rs::addons)
target_compile_definitions(arena PRIVATE ARENA_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/arena.as")

add_library(plugin MODULE plugin.c)
target_link_libraries(plugin PRIVATE angelscript_rs::angelscript_rs)

# Windows looks for a DLL beside the program.
if(WIN32)
  add_custom_command(TARGET hello POST_BUILD COMMAND "${CMAKE_COMMAND}" -E copy_if_different
                     $<TARGET_FILE:angelscript_rs::angelscript_rs> $<TARGET_FILE_DIR:hello>)
endif()
