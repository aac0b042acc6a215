# Fails if a released file has been edited, added or removed.

file(GLOB_RECURSE files RELATIVE "${CMAKE_CURRENT_LIST_DIR}"
     "${CMAKE_CURRENT_LIST_DIR}/examples/*")
set(sums "")
foreach(name IN LISTS files ITEMS all.hpp)
  file(SHA256 "${CMAKE_CURRENT_LIST_DIR}/${name}" sum)
  string(APPEND sums "${sum}  ${name}\n")
endforeach()
string(SHA256 sum "${sums}")
if(NOT sum STREQUAL d6be53e80bb85fdaedab44b6e0e2ac8f51f782b8518166c1b7d2f536a209bcc4)
  message(FATAL_ERROR
    "tests/released differs from commit ca01afd. It stands for programs that users "
    "have written, so restore it, and change the library until it passes.")
endif()
