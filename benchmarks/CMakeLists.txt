causal_add_program(causal-bench main.cpp groups.cpp report.cpp snapshots.cpp
  termination.cpp isolated.cpp messages/arena.cpp messages/fans.cpp messages/memory.cpp
  messages/meshes.cpp messages/messages.cpp messages/pairs.cpp messages/variant.cpp)
file(GLOB scaling_sources CONFIGURE_DEPENDS scaling/*.cpp)
target_sources(causal-bench PRIVATE ${scaling_sources})
target_link_libraries(causal-bench PRIVATE causal::store)
causal_precompile_caf(causal-bench <caf/io/all.hpp>)
target_compile_definitions(causal-bench PRIVATE
  CAUSAL_BENCH_CAF="${CAUSAL_CAF_VERSION}" CAUSAL_BENCH_BUILD="$<CONFIG>")

# The messages of an election are counted in the tests' simulator.
target_sources(causal-bench PRIVATE election/cluster.cpp election/elections.cpp
  election/member.cpp ../tests/simulator/election_world.cpp)
target_include_directories(causal-bench PRIVATE ../tests)
causal_use_internals(causal-bench)
target_link_libraries(causal-bench PRIVATE causal::net causal_local_nodes)
