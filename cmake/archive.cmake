# Makes the release archive: an installation, with the examples and the manual. Using it needs no Rust.
#
#   cmake [-DOUTPUT=FOLDER] [-DOPTIONS=LIST] -P cmake/archive.cmake
#
# OUTPUT is `dist` unless it is given. OPTIONS go to the configuration, as -DCMAKE_TOOLCHAIN_FILE=… does.
cmake_minimum_required(VERSION 3.19)

get_filename_component(source "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
if(NOT OUTPUT)
  set(OUTPUT "${source}/dist")
endif()
get_filename_component(OUTPUT "${OUTPUT}" ABSOLUTE)
string(RANDOM tag)
set(work "${OUTPUT}/unfinished-${tag}")
file(MAKE_DIRECTORY "${work}")

function(run)
  execute_process(COMMAND "${CMAKE_COMMAND}" ${ARGN} WORKING_DIRECTORY "${work}" RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    file(REMOVE_RECURSE "${work}")
    message(FATAL_ERROR "No archive was made.")
  endif()
endfunction()

run(-S "${source}" -B build -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_BUILD_TYPE=Release
    "-DANGELSCRIPT_RS_TARGET_DIR=${source}/target" ${OPTIONS})
run(--build build --config Release)
load_cache("${work}/build" READ_WITH_PREFIX "" ANGELSCRIPT_RS_CARGO_TARGET CMAKE_PROJECT_VERSION)
set(name "angelscript_rs-${CMAKE_PROJECT_VERSION}-${ANGELSCRIPT_RS_CARGO_TARGET}")
run(--install build --config Release --prefix "${work}/${name}")
foreach(part examples docs README.md SECURITY.md LICENSE)
  file(COPY "${source}/${part}" DESTINATION "${work}/${name}" PATTERN __pycache__ EXCLUDE)
endforeach()

if(name MATCHES "-windows-")
  set(archive "${OUTPUT}/${name}.zip")
  run(-E tar cf "${archive}" --format=zip "${name}")
else()
  set(archive "${OUTPUT}/${name}.tar.gz")
  run(-E tar czf "${archive}" "${name}")
endif()
file(REMOVE_RECURSE "${work}")
message(STATUS "Made ${archive}")
