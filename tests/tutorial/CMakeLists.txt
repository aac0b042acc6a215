# Follows docs/tutorial.md as a reader does, and runs the program of each step.
# They share one file, each in a namespace, so that CAF is compiled only once.

set(page "${PROJECT_SOURCE_DIR}/docs/tutorial.md")
causal_read_page(text "${page}")

set(steps "")
set(mains "")
foreach(step RANGE 1 6)
  string(FIND "${text}" "\n## ${step}. " start)
  math(EXPR start "${start} + 1")
  string(SUBSTRING "${text}" ${start} -1 section)
  string(FIND "${section}" "\n## " length)
  string(SUBSTRING "${section}" 0 ${length} section)
  # The last step has no code on CAF 0.17.
  if(NOT section MATCHES "```(cpp|diff)")
    break()
  endif()
  while(section MATCHES "```(cpp|diff)\n([^`]*)```(.*)")
    set(section "${CMAKE_MATCH_3}")
    if(CMAKE_MATCH_1 STREQUAL "cpp")
      set(program "\n${CMAKE_MATCH_2}")
    else()
      causal_apply_diff(program "${CMAKE_MATCH_2}")
    endif()
  endwhile()
  string(REGEX MATCHALL "#include <[^>]*>\n" includes "${program}")
  string(REGEX REPLACE "#include <[^>]*>\n" "" body "${program}")
  string(JOIN "" includes ${includes})
  string(APPEND steps "${includes}\nnamespace step_${step} {${body}}\n\n")
  string(APPEND mains "step_${step}::main, ")
endforeach()
configure_file(relay.cpp.in relay.cpp @ONLY)

causal_add_program(causal-test-relay "${CMAKE_CURRENT_BINARY_DIR}/relay.cpp")
target_link_libraries(causal-test-relay PRIVATE causal::net causal::store)
# The plain program has only the calls that CAF 1.x deprecates to send with.
target_compile_options(causal-test-relay PRIVATE -O0 -Wno-deprecated-declarations)

causal_add_tests(causal-tutorial-tests .)
target_include_directories(causal-tutorial-tests PRIVATE ..)
target_link_libraries(causal-tutorial-tests PRIVATE causal_local_nodes)
target_compile_definitions(causal-tutorial-tests PRIVATE
  CAUSAL_RELAY="$<TARGET_FILE:causal-test-relay>" CAUSAL_TUTORIAL="${page}"
  CAUSAL_HAS_STATE_CLASSES=$<STREQUAL:${CAUSAL_CAF_LINE},v1>)
add_dependencies(causal-tutorial-tests causal-test-relay)
