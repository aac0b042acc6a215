# Finds CAF 0.17.6, or 1.0.2 to 1.2. If CAF_ROOT is set, as a variable or in the
# environment, only that prefix is searched.
#
# Needs causal_include_dir, the folder that holds libcausal's public headers. The
# project's own build also sets causal_source_dir. An installed package sets
# causal_caf_built_with, the version that it was compiled for.
#
# On success, defines the target CAF::core and sets CAUSAL_CAF_VERSION and
# CAUSAL_CAF_LINE (v0 or v1). Otherwise, CAUSAL_CAF_PROBLEM says why. CAF::io and
# CAF::openssl are defined if this CAF has those modules.

if(NOT CAF_ROOT AND DEFINED ENV{CAF_ROOT})
  set(CAF_ROOT "$ENV{CAF_ROOT}" CACHE PATH "The prefix of the CAF to use")
endif()

set(causal_caf_where "")
if(CAF_ROOT)
  set(causal_caf_where PATHS "${CAF_ROOT}" NO_DEFAULT_PATH)
endif()

find_package(OpenSSL QUIET)

# Defines CAF::<name> from a library of CAF 0.17, if it is there.
function(causal_import_caf_module name)
  find_library(causal_caf_module caf_${name} NO_CACHE ${causal_caf_where}
               PATH_SUFFIXES lib lib64 "lib/${CMAKE_LIBRARY_ARCHITECTURE}")
  if(causal_caf_module)
    add_library(CAF::${name} UNKNOWN IMPORTED)
    set_target_properties(CAF::${name} PROPERTIES
      IMPORTED_LOCATION "${causal_caf_module}" INTERFACE_LINK_LIBRARIES "${ARGN}")
  endif()
endfunction()

# Compiles causal-caf-probe.cpp, and sets `result` to the first errors, if any.
# CAF's branches and forks share their version numbers, so those prove nothing.
function(causal_probe_caf result)
  set(modules CAF::core)
  set(flags -w -fno-access-control)
  if(TARGET CAF::io)
    list(APPEND modules CAF::io)
    list(APPEND flags -DCAUSAL_PROBE_IO)
  endif()

  # try_compile cannot link a CAF that the project itself builds.
  set(imported "")
  set(folders "")
  foreach(module IN LISTS modules)
    get_property(is_imported TARGET ${module} PROPERTY IMPORTED)
    if(is_imported)
      list(APPEND imported ${module})
    endif()
    get_property(own TARGET ${module} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
    string(REGEX REPLACE "\\$<BUILD_INTERFACE:([^>]*)>" "\\1" own "${own}")
    string(GENEX_STRIP "${own}" own)
    list(APPEND folders ${own})
  endforeach()

  set(standard 17)
  foreach(wish ${CMAKE_CXX_STANDARD} ${CAF_CXX_VERSION})
    if(wish GREATER standard AND wish LESS 98)
      set(standard ${wish})
    endif()
  endforeach()

  # It takes some seconds, so a success is kept until CAF's headers change.
  set(identity ${causal_caf_found} ${modules} ${folders} ${standard})
  foreach(folder IN LISTS folders)
    if(EXISTS "${folder}/caf/scheduled_actor.hpp")
      file(MD5 "${folder}/caf/scheduled_actor.hpp" hash)
      list(APPEND identity ${hash})
    endif()
  endforeach()
  set(${result} "" PARENT_SCOPE)
  if("${identity}" STREQUAL "${CAUSAL_CAF_PROBED}")
    return()
  endif()

  # An installed package has no private headers.
  if(NOT causal_caf_built_with)
    list(APPEND folders "${causal_source_dir}")
    list(APPEND flags -DCAUSAL_PROBE_SOURCES)
  endif()

  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  unset(CAUSAL_CAF_COMPILES CACHE)
  try_compile(CAUSAL_CAF_COMPILES "${CMAKE_CURRENT_BINARY_DIR}/causal-caf-probe"
    SOURCES "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/causal-caf-probe.cpp"
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${causal_include_dir};${folders}"
    COMPILE_DEFINITIONS ${flags}
    LINK_LIBRARIES ${imported}
    CXX_STANDARD ${standard}
    OUTPUT_VARIABLE output)
  if(CAUSAL_CAF_COMPILES)
    set(CAUSAL_CAF_PROBED "${identity}" CACHE INTERNAL "The CAF that has passed the probe")
    return()
  endif()
  set(log "${CMAKE_CURRENT_BINARY_DIR}/causal-caf-probe.log")
  file(WRITE "${log}" "${output}")
  file(STRINGS "${log}" errors REGEX "error: " LIMIT_COUNT 3 ENCODING UTF-8)
  list(JOIN errors "\n  " errors)
  set(${result} "  ${errors}\nAll that the compiler said is in ${log}." PARENT_SCOPE)
endfunction()

set(CAUSAL_CAF_VERSION "")
set(causal_caf_found "")

if(NOT TARGET CAF::core)
  # An earlier choice of CAF_ROOT must not stick in the cache.
  if(CAF_ROOT)
    unset(CAF_DIR CACHE)
  endif()
  find_package(CAF CONFIG QUIET ${causal_caf_where})
endif()

if(TARGET CAF::core)
  # CAF's package has its version; an application's own copy may not.
  set(causal_caf_found "${CAF_VERSION}")
  if(NOT causal_caf_found)
    set(causal_caf_found "${causal_caf_built_with}")
  endif()
else()
  # CAF 0.17 installs no CMake package.
  unset(causal_caf_include)
  unset(causal_caf_core)
  find_path(causal_caf_include caf/config.hpp PATH_SUFFIXES include NO_CACHE
            ${causal_caf_where})
  find_library(causal_caf_core caf_core NO_CACHE ${causal_caf_where}
               PATH_SUFFIXES lib lib64 "lib/${CMAKE_LIBRARY_ARCHITECTURE}")
  if(causal_caf_include AND causal_caf_core)
    file(STRINGS "${causal_caf_include}/caf/config.hpp" causal_caf_define
         REGEX "^#define CAF_VERSION [0-9]+$")
    if(causal_caf_define MATCHES " ([0-9]?[0-9])([0-9][0-9])$")
      math(EXPR causal_caf_patch "1${CMAKE_MATCH_2} - 100")
      set(causal_caf_found "0.${CMAKE_MATCH_1}.${causal_caf_patch}")
    endif()
    if(causal_caf_found VERSION_EQUAL 0.17.6)
      add_library(CAF::core UNKNOWN IMPORTED)
      set_target_properties(CAF::core PROPERTIES
        IMPORTED_LOCATION "${causal_caf_core}"
        INTERFACE_INCLUDE_DIRECTORIES "${causal_caf_include}")
      set(CAF_VERSION "${causal_caf_found}")
      causal_import_caf_module(io CAF::core)
      causal_import_caf_module(openssl CAF::io OpenSSL::SSL)
    endif()
  endif()
endif()

set(CAUSAL_CAF_LINE "")
if(causal_caf_found VERSION_EQUAL 0.17.6)
  set(CAUSAL_CAF_LINE v0)
elseif(causal_caf_found VERSION_GREATER_EQUAL 1.0.2 AND causal_caf_found VERSION_LESS 1.3)
  set(CAUSAL_CAF_LINE v1)
elseif(NOT causal_caf_found)
  set(causal_caf_found "none")
endif()

# The classes that the mixin extends change between CAF's minor versions.
string(REGEX MATCH "^[0-9]+\\.[0-9]+" causal_caf_minor "${causal_caf_found}")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" causal_caf_minor_built "${causal_caf_built_with}")

if(NOT CAUSAL_CAF_LINE)
  string(CONCAT CAUSAL_CAF_PROBLEM
    "libcausal needs CAF 0.17.6 or 1.0.2 to 1.2, and found: ${causal_caf_found} "
    "(CAF_ROOT is '${CAF_ROOT}'). Install Debian's libcaf-dev, or set CAF_ROOT "
    "to the prefix of a supported CAF.")
elseif(causal_caf_built_with AND NOT causal_caf_minor STREQUAL causal_caf_minor_built)
  string(CONCAT CAUSAL_CAF_PROBLEM
    "This libcausal was built for CAF ${causal_caf_built_with}, but CAF "
    "${causal_caf_found} was found. Set CAF_ROOT, or rebuild libcausal.")
else()
  causal_probe_caf(causal_caf_errors)
  if(causal_caf_errors STREQUAL "")
    set(CAUSAL_CAF_VERSION "${causal_caf_found}")
  else()
    string(CONCAT CAUSAL_CAF_PROBLEM
      "libcausal does not compile with this CAF (CAF_ROOT is '${CAF_ROOT}'). It calls "
      "itself ${causal_caf_found}, but may be a fork or CAF's main branch. Set CAF_ROOT "
      "to the prefix of a release: 0.17.6, or 1.0.2 to 1.2. The first errors were:\n"
      "${causal_caf_errors}")
  endif()
endif()
