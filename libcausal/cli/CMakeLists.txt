find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)

add_subdirectory(trace)

causal_add_program(causal-cli main.cpp render.cpp snapshot_commands.cpp)
causal_use_internals(causal-cli)
set_target_properties(causal-cli PROPERTIES OUTPUT_NAME causal)
target_link_libraries(causal-cli PRIVATE causal_cli_trace causal::store CLI11::CLI11
                      nlohmann_json::nlohmann_json)
target_compile_definitions(causal-cli PRIVATE CAUSAL_VERSION="${PROJECT_VERSION}")
# Its time goes to the store, and optimizing these takes a minute.
target_compile_options(causal-cli PRIVATE -O0)
