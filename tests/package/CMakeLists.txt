cmake_minimum_required(VERSION 3.21)
project(outside LANGUAGES CXX)

find_package(causal REQUIRED)

add_executable(hello hello.cpp)
target_link_libraries(hello PRIVATE causal::core)
# The headers must fit the libraries also if only the application is sanitized.
target_compile_definitions(hello PRIVATE __SANITIZE_ADDRESS__)

# Lists the headers that <causal/all.hpp> reaches, for run.cmake.
file(WRITE "${PROJECT_BINARY_DIR}/all.cpp" "#include <causal/all.hpp>\n")
add_custom_target(reached ALL
  COMMAND "${CMAKE_CXX_COMPILER}" -std=c++17 -M -MF reached.d all.cpp
          "-I$<JOIN:$<TARGET_PROPERTY:hello,INCLUDE_DIRECTORIES>,;-I>"
  COMMAND_EXPAND_LISTS VERBATIM)

add_executable(node node.cpp)
target_link_libraries(node PRIVATE causal::net causal::store)
