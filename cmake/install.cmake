# Installs the libraries, their headers and CMake package, the program and the manual.

include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/causal")

# Lets a target that is installed in `folder` find the libraries of its own
# prefix wherever that is moved, and a CAF outside the system's folders.
function(causal_set_rpath target folder)
  if(BUILD_SHARED_LIBS)
    file(RELATIVE_PATH to_libraries "${folder}" "${CMAKE_INSTALL_FULL_LIBDIR}")
    set(origin "$ORIGIN")
    if(APPLE)
      set(origin "@loader_path")
    endif()
    set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "${origin}/${to_libraries}")
  endif()
  set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

# Each part is exported alone, so that the package can leave out those whose
# dependencies a user lacks.
set(causal_parts "")
foreach(part clock core net store)
  if(TARGET causal_${part})
    list(APPEND causal_parts ${part})
    causal_set_rpath(causal_${part} "${CMAKE_INSTALL_FULL_LIBDIR}")
    install(TARGETS causal_${part} EXPORT causal-${part}-targets)
    install(EXPORT causal-${part}-targets NAMESPACE causal:: DESTINATION "${package_dir}")
  endif()
endforeach()

if(TARGET causal-cli)
  causal_set_rpath(causal-cli "${CMAKE_INSTALL_FULL_BINDIR}")
  install(TARGETS causal-cli)
endif()

# The libraries are compiled for one CAF line, so the other's headers stay out.
set(other_line v0 v1)
list(REMOVE_ITEM other_line ${CAUSAL_CAF_LINE})
install(DIRECTORY libcausal/include/causal TYPE INCLUDE PATTERN ${other_line} EXCLUDE)
install(FILES LICENSE README.md DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libcausal")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libcausal")

# The imported targets that a user needs in order to link each optional part.
set(causal_net_needs CAF::io)
if(causal_has_tls)
  list(APPEND causal_net_needs CAF::openssl OpenSSL::SSL)
endif()
set(causal_store_needs "")
if(NOT BUILD_SHARED_LIBS)
  set(causal_store_needs SQLite::SQLite3)
endif()

configure_package_config_file(cmake/causal-config.cmake.in causal-config.cmake
  INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR
  NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file(causal-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES cmake/causal-find-caf.cmake cmake/causal-caf-probe.cpp
              "${PROJECT_BINARY_DIR}/causal-config.cmake"
              "${PROJECT_BINARY_DIR}/causal-config-version.cmake"
        DESTINATION "${package_dir}")
