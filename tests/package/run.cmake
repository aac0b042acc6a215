# Installs BUILD, moves the prefix, and builds and runs the project in this
# folder against it. scripts/check-install tries the other ways to take libcausal.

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
run("${scratch}/build/hello")
run("${scratch}/build/node")
if(EXISTS "${BUILD}/bin/causal")
  run("${scratch}/moved/bin/causal" --version)
endif()
run("${CMAKE_COMMAND}" "-DSOURCE=${SOURCE}" "-DPREFIX=${scratch}/moved"
    "-DSCRATCH=${scratch}/refusals" -P "${CMAKE_CURRENT_LIST_DIR}/refusals.cmake")
