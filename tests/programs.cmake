# Tests that run the project's programs and its installed package as a user would.

# Passes if the command exits with `status` and its output matches `pattern`.
function(causal_add_program_test name status pattern)
  add_test(NAME "${name}"
    COMMAND "${CMAKE_COMMAND}" "-DSTATUS=${status}" "-DPATTERN=${pattern}"
            "-DCOMMAND=${ARGN}" -P "${CMAKE_CURRENT_SOURCE_DIR}/expect.cmake")
endfunction()

if(CAUSAL_BUILD_EXAMPLES)
  causal_add_program_test("hello orders its three events" 0
    "knocked[^\n]*before\nwaited[^\n]*concurrent\nanswered[^\n]*after\n"
    $<TARGET_FILE:hello>)
  foreach(clock hybrid lamport)
    causal_add_program_test("the bank's books balance in ${clock} mode" 0
      "north is elected.*killed.*south is elected.*over.* 20000 +0 +20000 .*right total"
      $<TARGET_FILE:bank> --causal.clock=${clock})
  endforeach()
  causal_add_program_test("the bank's books balance in three processes" 0
    "opens at.*opens at.*south is elected.*over.* 20000 +0 +20000 .*right total"
    $<TARGET_FILE:bank> --nodes=3)
  causal_add_program_test("the bank refuses a bad clock by name" 1
    "causal.clock=sundial" $<TARGET_FILE:bank> --causal.clock=sundial)
  causal_add_program_test("the bank refuses to open without accounts" 1
    "--accounts must be" $<TARGET_FILE:bank> --accounts=0)
  foreach(algorithm bully ring)
    causal_add_program_test("leader shows a failover by ${algorithm}" 0
      "3 is elected.*killed.*2 is elected.*3 is elected.*frozen.*2 is elected.*3 is deposed"
      $<TARGET_FILE:leader> --algorithm=${algorithm})
  endforeach()
  causal_add_program_test("leader refuses a bad algorithm by name" 1
    "bully or ring, not raft" $<TARGET_FILE:leader> --algorithm=raft)
  add_test(NAME "crawl has the same totals as find"
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/crawl.sh" $<TARGET_FILE:crawl>)
  causal_add_program_test("deadlock prints its cycle" 0
    "deadlock: .billing. -> .legal. -> .sales. -> .billing.. a timeout will break it"
    $<TARGET_FILE:deadlock>)
  causal_add_program_test("replicas diverge, agree and catch up" 0
    "no ordering.*diverged.*total order.*agree.*catches up with .[0-9.]+ from north.*west.*agree"
    $<TARGET_FILE:replicas>)
  causal_add_program_test("replicas refuses a bad order by name" 1
    "total or causal, not fifo" $<TARGET_FILE:replicas> --order=fifo)
  add_dependencies(causal-actor-tests leader)
  set_property(SOURCE services/election/processes.cpp APPEND PROPERTY
    COMPILE_DEFINITIONS CAUSAL_LEADER_PROGRAM="$<TARGET_FILE:leader>")
else()
  causal_skip_tests("the examples" "they are not built")
endif()

if(CAUSAL_BUILD_BENCHMARKS)
  causal_add_program_test("causal-bench prints a table" 0
    "ping-pong +2 plain.*traced.*tcp-counting +2 flat.*create.*ring +10000 map.*banking +1000 hybrid"
    $<TARGET_FILE:causal-bench> --trace --runs=1 --messages=400)
  causal_add_program_test("causal-bench measures memory" 0
    "plain.*idle actor.*hybrid.*churn" $<TARGET_FILE:causal-bench> --memory --shrink=1000)
  causal_add_program_test("causal-bench names its workloads for a bad filter" 1
    "matches no workload.*chameneos" $<TARGET_FILE:causal-bench> --filter=none)
  causal_add_program_test("causal-bench measures snapshots" 0
    "busy accounts.*plain request.*10,000.*fsync"
    $<TARGET_FILE:causal-bench> --snapshots --runs=1 --shrink=100)
  causal_add_program_test("causal-bench measures termination" 0
    "chain +1 .*weight_throwing.*tree +4 .*snapshot.*all-to-all +4 .*spanning_tree"
    $<TARGET_FILE:causal-bench> --termination --runs=1 --shrink=100)
  causal_add_program_test("causal-bench measures ordered groups" 0
    "causal order on one node.*total order on five nodes"
    $<TARGET_FILE:causal-bench> --groups --runs=1 --shrink=100)
  causal_add_program_test("causal-bench measures how costs grow" 0
    "remote-requests +1/200 .*repeated-restore +1/200 .*peak-restore +1/200 .*computations-late +1/200 "
    $<TARGET_FILE:causal-bench> --scaling --runs=1 --shrink=200)
  causal_add_program_test("causal-bench prints JSON" 0 JSON
    $<TARGET_FILE:causal-bench> --runs=1 --messages=400 --actors=3 --threads=1 --json)
  causal_add_program_test("causal-bench measures elections" 0
    "bully +new leader after kill -9, p99.*ring +flood.*among 100"
    $<TARGET_FILE:causal-bench> --elections --trials=1 --flood-seconds=1)
else()
  causal_skip_tests("the benchmarks" "they are not built")
endif()

# Only the functions of a shared library can be replaced.
get_target_property(caf_type CAF::core TYPE)
if(CAUSAL_CAF_LINE STREQUAL v1 AND caf_type STREQUAL SHARED_LIBRARY)
  causal_add_program(causal-altered-caf compat/v1/altered/main.cpp)
  target_compile_options(causal-altered-caf PRIVATE -O0)
  causal_add_program_test("a CAF with other timer closures is refused at start-up" 3
    "cannot work with this build of CAF.*a timer's closure"
    $<TARGET_FILE:causal-altered-caf> closure)
  causal_add_program_test("a CAF library of another version is refused at start-up" 3
    "cannot work with this build of CAF.*the version that libcausal was compiled for"
    $<TARGET_FILE:causal-altered-caf> version)
elseif(CAUSAL_CAF_LINE STREQUAL v1)
  causal_skip_tests("an altered CAF is refused at start-up" "CAF is linked statically")
endif()

# The compiler stops at its first error, so that is the one that must match.
if(CAUSAL_CAF_LINE STREQUAL v1)
  foreach(state dynamic_pointer typed_pointer typed_view)
    causal_add_program_test("caf::actor_from_state names the remedy for a ${state}" 1
      "error: [^\n]*use causal::actor_from_state"
      "${CMAKE_CXX_COMPILER}" -std=c++17 -fsyntax-only -Wfatal-errors -DSTATE=${state}
      "-I$<JOIN:$<TARGET_PROPERTY:causal_core,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
      "${CMAKE_CURRENT_SOURCE_DIR}/compat/v1/misuse/main.cpp")
  endforeach()
endif()

if(NOT CAUSAL_SANITIZERS)
  add_test(NAME "an outside project finds the installed package"
    COMMAND "${CMAKE_COMMAND}" "-DBUILD=${PROJECT_BINARY_DIR}"
            "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DCOMPILER=${CMAKE_CXX_COMPILER}"
            -P "${CMAKE_CURRENT_SOURCE_DIR}/package/run.cmake")
else()
  causal_skip_tests("an outside project finds the installed package"
                    "the library is built with a sanitizer")
endif()
