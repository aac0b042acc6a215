# Any build compiles the entry point. The preset "fuzz" also links it, from the
# decoders' own sources, which need no CAF.
add_library(causal_fuzz_entry OBJECT wire.cpp)
target_include_directories(causal_fuzz_entry PRIVATE .. PUBLIC "${causal_source_dir}")
target_link_libraries(causal_fuzz_entry PUBLIC causal::clock)
causal_set_flags(causal_fuzz_entry)

if(CAUSAL_SANITIZERS MATCHES fuzzer)
  set(patterns envelope/*.cpp cluster/session_protocol*.cpp cluster/trailer.cpp
      cluster/bulk_*.cpp
      services/snapshot/protocol/wave.cpp services/termination/protocol/*.cpp
      services/timesync/protocol/*.cpp)
  list(TRANSFORM patterns PREPEND "${causal_source_dir}/")
  file(GLOB decoders CONFIGURE_DEPENDS ${patterns})
  add_executable(causal-fuzz-wire ${decoders})
  target_link_libraries(causal-fuzz-wire PRIVATE causal_fuzz_entry)
  target_link_options(causal-fuzz-wire PRIVATE -fsanitize=fuzzer)
  causal_set_flags(causal-fuzz-wire)
endif()

if(TARGET causal_cli_trace)
  add_library(causal_fuzz_traces_entry OBJECT traces.cpp)
  target_link_libraries(causal_fuzz_traces_entry PUBLIC causal_cli_trace)
  causal_set_flags(causal_fuzz_traces_entry)
  if(CAUSAL_SANITIZERS MATCHES fuzzer)
    add_executable(causal-fuzz-traces)
    target_link_libraries(causal-fuzz-traces PRIVATE causal_fuzz_traces_entry)
    target_link_options(causal-fuzz-traces PRIVATE -fsanitize=fuzzer)
    causal_set_flags(causal-fuzz-traces)
  endif()
endif()
