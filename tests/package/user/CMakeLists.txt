# A user's project. scripts/check-install copies the examples beside this file.

cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
enable_testing()

if(FROM_FOLDER)
  add_subdirectory("${FROM_FOLDER}" causal-build)
elseif(FROM_GIT)
  include(FetchContent)
  FetchContent_Declare(causal GIT_REPOSITORY "${FROM_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(causal)
else()
  find_package(causal REQUIRED ${PARTS})
endif()

add_executable(hello hello/hello.cpp)
target_link_libraries(hello PRIVATE causal::core)

if(NOT CORE_ONLY)
  file(GLOB sources bank/*.cpp local_nodes/*.cpp)
  add_executable(bank ${sources})
  target_include_directories(bank PRIVATE .)
  target_link_libraries(bank PRIVATE causal::net causal::store)
endif()
