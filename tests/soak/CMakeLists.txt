# One process of the soak. Its parts are headers, so that CAF is read only once.
causal_add_program(causal-soak-node node/main.cpp node/gauges.cpp)
target_link_libraries(causal-soak-node PRIVATE causal::net)
target_include_directories(causal-soak-node PRIVATE ../compat/${CAUSAL_CAF_LINE})
# The header from there also has calls that CAF 1.x deprecates.
target_compile_options(causal-soak-node PRIVATE -Wno-deprecated-declarations)

# Starts the processes, disturbs them and judges their reports. No CAF is used.
add_executable(causal-soak cluster.cpp faults.cpp history.cpp main.cpp progress.cpp
  judges/computations.cpp judges/elections.cpp judges/group.cpp
  judges/resources.cpp judges/snapshots.cpp)
target_link_libraries(causal-soak PRIVATE causal_local_nodes)
target_compile_definitions(causal-soak PRIVATE
  CAUSAL_SOAK_NODE="$<TARGET_FILE:causal-soak-node>")
add_dependencies(causal-soak causal-soak-node)
causal_set_flags(causal-soak)

foreach(target causal-soak causal-soak-node)
  target_include_directories(${target} PRIVATE ..)
  target_compile_options(${target} PRIVATE -O0)
endforeach()
