cmake_minimum_required(VERSION 3.21)
project(outside LANGUAGES CXX)

find_package(causal REQUIRED)

add_executable(hello hello.cpp)
target_link_libraries(hello PRIVATE causal::core)
# The headers must fit the libraries also if only the application is sanitized.
target_compile_definitions(hello PRIVATE __SANITIZE_ADDRESS__)

add_executable(node node.cpp)
target_link_libraries(node PRIVATE causal::net causal::store)
