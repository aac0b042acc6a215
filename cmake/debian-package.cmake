# Lets `cpack` make libcausal-dev, one .deb with all that is installed.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME libcausal-dev)
set(CPACK_PACKAGE_CONTACT "The libcausal contributors"
    CACHE STRING "The maintainer of the .deb")
string(CONCAT CPACK_PACKAGE_DESCRIPTION
  "libcausal gives the messages of the C++ Actor Framework Lamport, vector and\n"
  "hybrid logical time. This package is for CAF ${CAUSAL_CAF_VERSION}.")
set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ${BUILD_SHARED_LIBS})

# dpkg-shlibdeps adds what is needed to run. These are needed to compile and link.
set(depends libspdlog-dev)
# No package provides a CAF from another prefix.
get_target_property(caf_library CAF::core LOCATION)
if(CAUSAL_CAF_LINE STREQUAL v0 AND caf_library MATCHES "^(/usr)?/lib/")
  list(APPEND depends "libcaf-dev (>= 0.17.6)" "libcaf-dev (<< 0.17.7)")
endif()
if(causal_has_tls)
  list(APPEND depends libssl-dev)
endif()
if(TARGET causal_store AND NOT BUILD_SHARED_LIBS)
  list(APPEND depends libsqlite3-dev)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME libcausal-${PROJECT_VERSION})
set(CPACK_SOURCE_IGNORE_FILES "/[.]git(/|$)" "${PROJECT_SOURCE_DIR}/(build|[.]cache)/")
set(CPACK_VERBATIM_VARIABLES ON)

include(CPack)
