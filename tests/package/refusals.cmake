# Checks that the sources in SOURCE, and the package in PREFIX, refuse each
# unsupported CAF at configure time. Works in the folder SCRATCH.

# Only the version of these is ever read.
function(fake_caf_with_package version)
  set(folder "${SCRATCH}/caf-${version}/lib/cmake/CAF")
  file(WRITE "${folder}/CAFConfig.cmake" "add_library(CAF::core INTERFACE IMPORTED)\n")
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
foreach(version 0.19.5 1.0.2 1.10.0 2.0.0)
  fake_caf_with_package(${version})
endforeach()
foreach(version 0.16.5 0.17.5 0.19.5 1.0.2 1.10.0 2.0.0 none)
  foreach(project "${SOURCE}" "${user}")
    expect_refusal("${project}" ${version} "needs CAF 0.17.6 or 1.1, and found: ${version} ")
  endforeach()
endforeach()

# A package is for one line only.
fake_caf_without_package(0.17.6 1706)
fake_caf_with_package(1.1.0)
file(GLOB_RECURSE config "${PREFIX}/*/causal-config.cmake")
file(STRINGS "${config}" is_for_v0 REGEX "built_with \"0")
set(other 0.17.6)
if(is_for_v0)
  set(other 1.1.0)
endif()
expect_refusal("${user}" ${other} "was built for CAF [0-9.]+, but CAF ${other} was found")
