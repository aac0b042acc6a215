# Ports and child processes, for all that starts several nodes on this machine.
add_library(causal_local_nodes STATIC EXCLUDE_FROM_ALL process.cpp
            reserved_port.cpp)
target_compile_features(causal_local_nodes PUBLIC cxx_std_17)
target_include_directories(causal_local_nodes PUBLIC ..)
causal_set_flags(causal_local_nodes)
