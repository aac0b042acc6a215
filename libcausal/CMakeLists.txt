# Adds the library causal::<name> from the sources in the given folders of src/.
function(causal_add_library name)
  list(TRANSFORM ARGN REPLACE ".+" "src/\\0/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(causal_${name} ${sources})
  add_library(causal::${name} ALIAS causal_${name})
  set_target_properties(causal_${name} PROPERTIES
    EXPORT_NAME ${name}
    POSITION_INDEPENDENT_CODE ON
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    # The headers have no export macros, and their inline variables must be one
    # across the libraries, whatever an enclosing project prefers.
    CXX_VISIBILITY_PRESET default
    VISIBILITY_INLINES_HIDDEN OFF
    DEFINE_SYMBOL "")
  # An enclosing project compiles only the parts that it links.
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT CAUSAL_INSTALL)
    set_target_properties(causal_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  target_compile_features(causal_${name} PUBLIC cxx_std_17)
  # Without this, position-independent code cannot inline its own functions.
  target_compile_options(causal_${name} PRIVATE -fno-semantic-interposition)
  target_include_directories(causal_${name} PUBLIC
    $<BUILD_INTERFACE:${causal_include_dir}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  causal_use_internals(causal_${name})
  causal_set_flags(causal_${name})
endfunction()

# The clocks as value types. Needs nothing but the standard library.
causal_add_library(clock base clock)

causal_add_library(core envelope compat compat/${CAUSAL_CAF_LINE} common cluster
  core hooks actor services services/* services/*/protocol)
target_sources(causal_core PRIVATE src/init.cpp src/metrics.cpp)
target_link_libraries(causal_core
  PUBLIC causal::clock CAF::core Threads::Threads spdlog::spdlog)
causal_precompile_caf(causal_core)

# This file instantiates CAF's scheduler, which must not slow a debug build down.
set_source_files_properties(src/compat/v0/tapped_clock.cpp PROPERTIES
  COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)

if(TARGET CAF::io)
  causal_add_library(net net)
  target_sources(causal_net PRIVATE src/middleman.cpp)
  target_link_libraries(causal_net PUBLIC causal::core CAF::io)
  causal_precompile_caf(causal_net <caf/io/all.hpp>)
  if(TARGET CAF::openssl AND OPENSSL_FOUND)
    target_link_libraries(causal_net PUBLIC CAF::openssl PRIVATE OpenSSL::SSL)
    set_source_files_properties(src/net/security.cpp PROPERTIES
      COMPILE_DEFINITIONS CAUSAL_HAS_OPENSSL=1)
    set(causal_has_tls ON PARENT_SCOPE)
  endif()
else()
  message(STATUS "causal::net is left out: it needs CAF's I/O module")
endif()

find_package(SQLite3 3.14 QUIET)
find_path(CAUSAL_XXHASH_DIR xxhash.h)
if(SQLite3_FOUND AND CAUSAL_XXHASH_DIR)
  causal_add_library(store store)
  target_link_libraries(causal_store PUBLIC causal::core PRIVATE SQLite::SQLite3)
  target_include_directories(causal_store SYSTEM PRIVATE "${CAUSAL_XXHASH_DIR}")
  # What looks at each byte must not slow a debug build down.
  set_source_files_properties(src/store/chunker.cpp src/store/content_hash.cpp
    src/store/xxh3_avx2.cpp PROPERTIES COMPILE_OPTIONS -O2)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set_property(SOURCE src/store/xxh3_avx2.cpp APPEND PROPERTY COMPILE_OPTIONS -mavx2)
  endif()
else()
  message(STATUS "causal::store is left out: it needs SQLite 3.14 and xxHash")
endif()
