# The commands under `causal trace`. They use no CAF.

find_path(CAUSAL_PCRE2_DIR pcre2.h REQUIRED)
find_library(CAUSAL_PCRE2_LIBRARY pcre2-8 REQUIRED)

# Reads files in viewer/ into one variable.
function(causal_read_assets variable)
  list(TRANSFORM ARGN PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/viewer/")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(all "")
  foreach(path IN LISTS ARGN)
    file(READ "${path}" text)
    string(APPEND all "${text}")
  endforeach()
  set(${variable} "${all}" PARENT_SCOPE)
endfunction()

causal_read_assets(svg_definitions definitions.svg)
causal_read_assets(style page.css)
causal_read_assets(script model.js viewport.js painter.js details.js main.js)
causal_read_assets(page page.html)
string(CONFIGURE "${page}" page @ONLY)
configure_file(assets.cpp.in assets.cpp @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(causal_cli_trace STATIC ${sources} "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
target_include_directories(causal_cli_trace PUBLIC .. "${causal_source_dir}")
target_include_directories(causal_cli_trace SYSTEM PRIVATE "${CAUSAL_PCRE2_DIR}")
target_link_libraries(causal_cli_trace PUBLIC causal::clock
  PRIVATE nlohmann_json::nlohmann_json "${CAUSAL_PCRE2_LIBRARY}")
causal_set_flags(causal_cli_trace)
# -O3 takes longer to compile, and only the loops over clocks gain from it.
target_compile_options(causal_cli_trace PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(clock_pool.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
set_source_files_properties("${CMAKE_CURRENT_BINARY_DIR}/assets.cpp" PROPERTIES
  COMPILE_OPTIONS -Wno-overlength-strings)
