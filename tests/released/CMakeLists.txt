# Programs that were written for a release must still compile and run.
#
# examples/ and all.hpp are byte for byte those of the released commit ca01afd.
# The examples see the public headers alone, as a user's program does.
# ../package/run.cmake checks that each header that all.hpp names is installed.

add_test(NAME "the released examples are unchanged"
         COMMAND "${CMAKE_COMMAND}" -P "${CMAKE_CURRENT_SOURCE_DIR}/unchanged.cmake")

# Hides these targets from clang-tidy, whose findings nobody could mend.
set(CMAKE_EXPORT_COMPILE_COMMANDS OFF)

add_library(released_local_nodes STATIC examples/local_nodes/process.cpp
            examples/local_nodes/reserved_port.cpp)
target_compile_features(released_local_nodes PUBLIC cxx_std_17)
target_include_directories(released_local_nodes PUBLIC examples)
target_compile_options(released_local_nodes PUBLIC -O0 -w)

foreach(name bank crawl deadlock hello leader replicas)
  file(GLOB sources examples/${name}/*.cpp)
  causal_add_program(released-${name} ${sources})
  target_link_libraries(released-${name} PRIVATE causal::net causal::store
                        released_local_nodes)
  # CAF's headers are then read once for each program.
  set_target_properties(released-${name} PROPERTIES UNITY_BUILD ON)
endforeach()

# Passes if the command succeeds and its output matches `pattern`.
function(expect_output name pattern)
  add_test(NAME "${name}"
    COMMAND "${CMAKE_COMMAND}" -DSTATUS=0 "-DPATTERN=${pattern}" "-DCOMMAND=${ARGN}"
            -P "${CMAKE_CURRENT_SOURCE_DIR}/../expect.cmake")
endfunction()

expect_output("the released hello orders its three events"
  "knocked[^\n]*before\nwaited[^\n]*concurrent\nanswered[^\n]*after\n"
  $<TARGET_FILE:released-hello>)
expect_output("the released bank's books balance in two processes"
  "opens at.*right total" $<TARGET_FILE:released-bank> --nodes=2 --audits=1)
expect_output("the released leader shows a failover"
  "3 is elected.*killed.*2 is elected.*3 is elected.*frozen.*2 is elected.*3 is deposed"
  $<TARGET_FILE:released-leader>)
expect_output("the released crawl counts its own sources"
  "directories: 9\nfiles: 32\n" $<TARGET_FILE:released-crawl>
  "${CMAKE_CURRENT_SOURCE_DIR}/examples")
expect_output("the released deadlock prints its cycle"
  "deadlock: .billing. -> .legal. -> .sales. -> .billing."
  $<TARGET_FILE:released-deadlock>)
expect_output("the released replicas diverge, agree and catch up"
  "no ordering.*diverged.*total order.*agree.*catches up.*agree"
  $<TARGET_FILE:released-replicas>)

get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES ${causal_test_properties})
