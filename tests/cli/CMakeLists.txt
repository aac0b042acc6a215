# The commands under `causal trace`. No CAF is used, except by the program itself.

find_program(CAUSAL_CHROMIUM NAMES chromium chromium-browser google-chrome)

causal_add_tests(causal-trace-tool-tests .)
target_link_libraries(causal-trace-tool-tests PRIVATE causal_cli_trace)
target_include_directories(causal-trace-tool-tests PRIVATE ..)
set_property(SOURCE support.cpp APPEND PROPERTY COMPILE_DEFINITIONS
  CAUSAL_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  CAUSAL_CHROMIUM="$<$<BOOL:${CAUSAL_CHROMIUM}>:${CAUSAL_CHROMIUM}>")

add_test(NAME "causal trace takes its options and sets its exit status"
  COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/program.sh" $<TARGET_FILE:causal-cli>
          "${PROJECT_SOURCE_DIR}/tests/fixtures/trace-v1.jsonl")
