# Finds CAF 0.17.6 or 1.1. If CAF_ROOT is set, as a variable or in the
# environment, only that prefix is searched.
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

if(causal_caf_found VERSION_EQUAL 0.17.6)
  set(CAUSAL_CAF_VERSION "${causal_caf_found}")
  set(CAUSAL_CAF_LINE v0)
elseif(causal_caf_found MATCHES "^1\\.1\\.")
  set(CAUSAL_CAF_VERSION "${causal_caf_found}")
  set(CAUSAL_CAF_LINE v1)
else()
  if(NOT causal_caf_found)
    set(causal_caf_found "none")
  endif()
  string(CONCAT CAUSAL_CAF_PROBLEM
    "libcausal needs CAF 0.17.6 or 1.1, and found: ${causal_caf_found} "
    "(CAF_ROOT is '${CAF_ROOT}'). Install Debian's libcaf-dev, or set CAF_ROOT "
    "to the prefix of a supported CAF.")
endif()
