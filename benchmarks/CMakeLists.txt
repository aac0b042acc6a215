causal_add_program(causal-bench main.cpp report.cpp workloads.cpp)
target_compile_definitions(causal-bench PRIVATE
  CAUSAL_BENCH_CAF="${CAUSAL_CAF_VERSION}" CAUSAL_BENCH_BUILD="$<CONFIG>")
