find_package(Catch2 2.13 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(SQLite3 REQUIRED)
include(Catch)

if(CAUSAL_SANITIZERS MATCHES thread)
  set(sanitizer_options
    "TSAN_OPTIONS=atexit_sleep_ms=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/tsan.supp")
else()
  set(sanitizer_options
    "UBSAN_OPTIONS=halt_on_error=1:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/ubsan.supp")
endif()
set(causal_test_properties TIMEOUT 300 SKIP_RETURN_CODE 77
    ENVIRONMENT "${sanitizer_options}")

# Has CTest list what cannot be built here as skipped.
function(causal_skip_tests name reason)
  add_test(NAME "${name}" COMMAND sh -c "echo 'Skipped: ${reason}'; exit 77")
endfunction()

add_library(causal_test_main OBJECT main.cpp)
target_link_libraries(causal_test_main PUBLIC Catch2::Catch2)
causal_set_flags(causal_test_main)

# Adds a Catch2 program from the sources in the given folders, with one CTest
# test for each of its test cases.
function(causal_add_tests target)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_executable(${target} ${sources})
  target_link_libraries(${target} PRIVATE causal_test_main causal::clock)
  target_include_directories(${target} PRIVATE . compat/${CAUSAL_CAF_LINE})
  target_compile_definitions(${target} PRIVATE
    CAUSAL_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  causal_use_internals(${target})
  causal_set_flags(${target})
  # Optimizing the tests' own code would double the time to build them.
  target_compile_options(${target} PRIVATE -O0)
  catch_discover_tests(${target} PROPERTIES ${causal_test_properties})
endfunction()

# The clocks, and the protocols in the seeded simulator. No CAF header is used.
causal_add_tests(causal-pure-tests base clock simulator)
target_link_libraries(causal-pure-tests PRIVATE causal::core)

# The actors that tests run in their own process and in others.
add_library(causal_test_agent OBJECT support/agent/node_agent.cpp
            support/agent/scripted_actor.cpp)
target_link_libraries(causal_test_agent PUBLIC causal::net)
target_include_directories(causal_test_agent PUBLIC . compat/${CAUSAL_CAF_LINE}
                           "${causal_source_dir}")
# The tests also use the calls that CAF 1.x deprecates.
target_compile_options(causal_test_agent PUBLIC -O0 -Wno-deprecated-declarations)
causal_set_flags(causal_test_agent)

causal_add_program(causal-test-node support/agent/main.cpp)
target_link_libraries(causal-test-node PRIVATE causal_test_agent)

# Real actor systems, alone and as nodes.
causal_add_tests(causal-actor-tests support compat/${CAUSAL_CAF_LINE} common core
                 actor net services services/* store)
target_link_libraries(causal-actor-tests PRIVATE causal_test_agent
                      causal_local_nodes causal::store CAF::openssl
                      nlohmann_json::nlohmann_json SQLite::SQLite3)
target_compile_definitions(causal-actor-tests PRIVATE
  CAUSAL_TEST_NODE="$<TARGET_FILE:causal-test-node>")
add_dependencies(causal-actor-tests causal-test-node)
causal_precompile_caf(causal-actor-tests <caf/io/all.hpp> <catch2/catch.hpp>)

# CTest reads this after the list of the program's tests.
if(CAUSAL_SANITIZERS MATCHES thread)
  string(REPLACE tsan.supp tsan-plain-timeout.supp options "${sanitizer_options}")
  set(script "${CMAKE_CURRENT_BINARY_DIR}/plain-timeout.cmake")
  file(WRITE "${script}" "set_tests_properties("
       "[[an idle timeout fires again after a message - caf::event_based_actor]] "
       "PROPERTIES ENVIRONMENT [[${options}]])\n")
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${script}")
endif()

# The member that tests/services/election/processes.cpp kills, freezes and cuts off.
causal_add_program(causal-test-elector services/election/programs/elector.cpp)
target_link_libraries(causal-test-elector PRIVATE causal::net)
target_compile_options(causal-test-elector PRIVATE -O0)
add_dependencies(causal-actor-tests causal-test-elector)
set_property(SOURCE services/election/processes.cpp APPEND PROPERTY
  COMPILE_DEFINITIONS CAUSAL_ELECTOR_PROGRAM="$<TARGET_FILE:causal-test-elector>")

if(TARGET replicas)
  add_dependencies(causal-actor-tests replicas)
  set_property(SOURCE services/ordering/processes.cpp APPEND PROPERTY
    COMPILE_DEFINITIONS CAUSAL_REPLICAS_PROGRAM="$<TARGET_FILE:replicas>")
else()
  set_property(SOURCE services/ordering/processes.cpp PROPERTY HEADER_FILE_ONLY ON)
  causal_skip_tests("ordered groups in several processes" "the examples are not built")
endif()

if(TARGET bank AND TARGET causal-cli)
  add_dependencies(causal-actor-tests bank causal-cli)
  set_property(SOURCE store/programs.cpp services/trace/recording.cpp
    APPEND PROPERTY COMPILE_DEFINITIONS
    CAUSAL_BANK="$<TARGET_FILE:bank>" CAUSAL_CLI="$<TARGET_FILE:causal-cli>")
else()
  set_property(SOURCE store/programs.cpp PROPERTY HEADER_FILE_ONLY ON)
  causal_skip_tests("the stores and traces of the bank"
                    "the examples or the causal program are not built")
endif()

# Replaces `operator new`.
causal_add_tests(causal-allocation-tests core/allocation)
target_link_libraries(causal-allocation-tests PRIVATE causal::core)

# CAF's deterministic fixture only works under CAF's own test framework.
causal_add_program(causal-fixture-tests compat/${CAUSAL_CAF_LINE}/fixture/main.cpp)
target_link_libraries(causal-fixture-tests PRIVATE
  $<TARGET_NAME_IF_EXISTS:CAF::test>)
target_compile_options(causal-fixture-tests PRIVATE -O0)
add_test(NAME "CAF's deterministic fixture works with the mixin"
         COMMAND causal-fixture-tests)

if(TARGET causal_cli_trace)
  add_subdirectory(cli)
else()
  causal_skip_tests("the trace commands" "the causal program is not built")
endif()
add_subdirectory(fuzz)
add_subdirectory(soak)
include(programs.cmake)
include(manual.cmake)
add_subdirectory(released)

get_directory_property(other_tests TESTS)
set_tests_properties(${other_tests} PROPERTIES ${causal_test_properties})

include(long.cmake)
