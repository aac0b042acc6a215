# Gives one of the project's own targets its warnings and sanitizers. Nothing
# here reaches a user of the library.
function(causal_set_flags target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wno-missing-field-initializers
    $<$<BOOL:${CAUSAL_WARNINGS_AS_ERRORS}>:-Werror>)
  if(CAUSAL_SANITIZERS)
    target_compile_options(${target} PRIVATE -fsanitize=${CAUSAL_SANITIZERS}
      -fno-omit-frame-pointer)
    target_link_options(${target} PRIVATE -fsanitize=${CAUSAL_SANITIZERS})
  endif()
endfunction()

# Lets a target include the library's private headers.
function(causal_use_internals target)
  target_include_directories(${target} PRIVATE "${causal_source_dir}")
endfunction()

# Reading CAF's headers is most of the time that a small file takes to compile.
function(causal_precompile_caf target)
  target_precompile_headers(${target} PRIVATE <caf/all.hpp> ${ARGN})
endfunction()

function(causal_add_program target)
  add_executable(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE causal::core)
  causal_set_flags(${target})
endfunction()
