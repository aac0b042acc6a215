# Compiles the C++ examples of the manual, so that they cannot go stale. Of a
# diff, that is the new side.

include(diffs.cmake)
add_subdirectory(tutorial)

file(GLOB pages CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/docs/*.md")
list(FILTER pages EXCLUDE REGEX "/tutorial\\.md$")
list(APPEND pages "${PROJECT_SOURCE_DIR}/README.md")

set(code "#include <causal/all.hpp>\n#include <cassert>\n#include <iostream>\n#include <thread>\n")
foreach(page IN LISTS pages)
  causal_read_page(text "${page}")
  while(text MATCHES "```(cpp|diff)\n([^`]*)```(.*)")
    set(example "${CMAKE_MATCH_2}")
    set(text "${CMAKE_MATCH_3}")
    if(CMAKE_MATCH_1 STREQUAL "diff")
      causal_side_of_diff(example "${example}" -)
    endif()
    string(APPEND code "${example}")
  endwhile()
endforeach()
file(GENERATE OUTPUT manual.cpp CONTENT "${code}")

add_library(causal_manual OBJECT "${CMAKE_CURRENT_BINARY_DIR}/manual.cpp")
target_link_libraries(causal_manual PRIVATE causal::net causal::store)
target_compile_options(causal_manual PRIVATE -O0)
