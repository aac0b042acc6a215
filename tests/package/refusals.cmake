# Checks that the sources in SOURCE, and the package in PREFIX, refuse each
# unsupported CAF at configure time, and no other. Works in the folder SCRATCH.

# These have a version, and no headers until `lend_headers`.
function(fake_caf_with_package version)
  set(folder "${SCRATCH}/caf-${version}/lib/cmake/CAF")
  file(WRITE "${folder}/CAFConfig.cmake" "add_library(CAF::core INTERFACE IMPORTED)\n"
       "target_include_directories(CAF::core INTERFACE \"${SCRATCH}/caf-${version}/include\")\n")
  file(WRITE "${folder}/CAFConfigVersion.cmake"
       "set(PACKAGE_VERSION ${version})\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n")
endfunction()

function(fake_caf_without_package version number)
  set(folder "${SCRATCH}/caf-${version}")
  file(WRITE "${folder}/include/caf/config.hpp" "#define CAF_VERSION ${number}\n")
  file(WRITE "${folder}/lib/libcaf_core.so" "")
endfunction()

function(expect_refusal project version pattern)
  cmake_path(GET project FILENAME name)
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -S "${project}" -B "${SCRATCH}/build-${name}"
            "-DCAF_ROOT=${SCRATCH}/caf-${version}" "-DCMAKE_PREFIX_PATH=${PREFIX}"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_VARIABLE complaint)
  string(REGEX REPLACE "[ \n]+" " " complaint "${complaint}")
  if(status EQUAL 0 OR NOT complaint MATCHES "${pattern}")
    message(FATAL_ERROR "${project} with CAF ${version} ended with ${status}, and "
                        "did not say '${pattern}': ${complaint}")
  endif()
endfunction()

set(user "${CMAKE_CURRENT_LIST_DIR}/user")

fake_caf_without_package(0.16.5 1605)
fake_caf_without_package(0.17.5 1705)
foreach(version 0.19.5 1.0.1 1.3.0 1.10.0 2.0.0)
  fake_caf_with_package(${version})
endforeach()
foreach(version 0.16.5 0.17.5 0.19.5 1.0.1 1.3.0 1.10.0 2.0.0 none)
  foreach(project "${SOURCE}" "${user}")
    expect_refusal("${project}" ${version}
                   "needs CAF 0.17.6 or 1.0.2 to 1.2, and found: ${version} ")
  endforeach()
endforeach()

file(GLOB_RECURSE config "${PREFIX}/*/causal-config.cmake")
file(READ "${config}" config)
string(REGEX MATCH "built_with \"([0-9.]+)\"" built_with "${config}")
set(built_with "${CMAKE_MATCH_1}")
set(real_caf /usr)
if(config MATCHES "set\\(CAF_ROOT \"([^\"]+)\"")
  set(real_caf "${CMAKE_MATCH_1}")
endif()

# A package is for one minor version only.
fake_caf_without_package(0.17.6 1706)
foreach(version 1.0.2 1.1.0 1.2.0)
  fake_caf_with_package(${version})
endforeach()
foreach(version 0.17.6 1.0.2 1.1.0 1.2.0)
  if(NOT version STREQUAL built_with)
    expect_refusal("${user}" ${version}
                   "was built for CAF ${built_with}, but CAF ${version} was found")
  endif()
endforeach()

function(lend_headers version)
  file(REMOVE_RECURSE "${SCRATCH}/caf-${version}/include")
  file(COPY "${real_caf}/include/caf" DESTINATION "${SCRATCH}/caf-${version}/include")
endfunction()

# The headers decide, so a release that is yet to come passes with the present ones.
if(NOT built_with STREQUAL 0.17.6)
  lend_headers(1.2.0)
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -S "${SOURCE}" -B "${SCRATCH}/build-accepted"
            "-DCAF_ROOT=${SCRATCH}/caf-1.2.0" -DCAUSAL_BUILD_TESTS=OFF
            -DCAUSAL_BUILD_EXAMPLES=OFF -DCAUSAL_BUILD_BENCHMARKS=OFF
    OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
endif()

# A fork has the version of a release, and one private member by another name.
lend_headers(${built_with})
set(header "${SCRATCH}/caf-${built_with}/include/caf/intrusive/lifo_inbox.hpp")
file(READ "${header}" text)
string(REPLACE stack_ top_ text "${text}")
file(WRITE "${header}" "${text}")
foreach(project "${SOURCE}" "${user}")
  expect_refusal("${project}" ${built_with}
                 "does not compile with this CAF.*calls itself ${built_with}.*error: .*stack_")
endforeach()
