# Installs BUILD, moves the prefix, and builds and runs the project in this
# folder against it. Also checks which headers are installed.
# scripts/check-install tries the other ways to take libcausal.

set(scratch "${BUILD}/package-test")
file(REMOVE_RECURSE "${scratch}")

function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

run("${CMAKE_COMMAND}" --install "${BUILD}" --prefix "${scratch}/installed")
file(RENAME "${scratch}/installed" "${scratch}/moved")
file(COPY "${CMAKE_CURRENT_LIST_DIR}/CMakeLists.txt"
          "${CMAKE_CURRENT_LIST_DIR}/node.cpp"
          "${SOURCE}/examples/hello/hello.cpp" DESTINATION "${scratch}/source")
run("${CMAKE_COMMAND}" -S "${scratch}/source" -B "${scratch}/build"
    "-DCMAKE_PREFIX_PATH=${scratch}/moved" "-DCMAKE_CXX_COMPILER=${COMPILER}")
run("${CMAKE_COMMAND}" --build "${scratch}/build")

# Fails with `complaint` if the list `wanted` has a header that `found` lacks.
function(expect_all wanted found complaint)
  if(NOT wanted OR NOT found)
    message(FATAL_ERROR "A list of headers is empty, so this is untested: ${complaint}")
  endif()
  list(REMOVE_ITEM wanted ${found})
  if(wanted)
    list(JOIN wanted ", " wanted)
    message(FATAL_ERROR "${complaint}: ${wanted}")
  endif()
endfunction()

file(GLOB_RECURSE installed RELATIVE "${scratch}/moved/include" "${scratch}/moved/include/*")
file(READ "${scratch}/build/reached.d" text)
string(REGEX MATCHALL "/moved/include/causal/[^ \n]+" reached "${text}")
list(TRANSFORM reached REPLACE "^/moved/include/" "")
file(READ "${SOURCE}/tests/released/all.hpp" text)
string(REGEX MATCHALL "causal/[^\"]+" released "${text}")
expect_all("${released}" "${installed}" "These released headers are not installed")
# The other direction holds, or the project would not have compiled.
expect_all("${installed}" "${reached}"
           "These headers are installed, but <causal/all.hpp> does not reach them")

run("${scratch}/build/hello")
run("${scratch}/build/node")
if(EXISTS "${BUILD}/bin/causal")
  run("${scratch}/moved/bin/causal" --version)
endif()
run("${CMAKE_COMMAND}" "-DSOURCE=${SOURCE}" "-DPREFIX=${scratch}/moved"
    "-DSCRATCH=${scratch}/refusals" -P "${CMAKE_CURRENT_LIST_DIR}/refusals.cmake")
