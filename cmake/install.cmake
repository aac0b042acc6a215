include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/causal")

install(TARGETS causal_clock causal_core EXPORT causal-targets)
foreach(optional causal_net causal_store)
  if(TARGET ${optional})
    install(TARGETS ${optional} EXPORT causal-targets)
  endif()
endforeach()
install(DIRECTORY libcausal/causal TYPE INCLUDE FILES_MATCHING PATTERN "*.hpp")
install(EXPORT causal-targets NAMESPACE causal:: DESTINATION "${package_dir}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/libcausal")

configure_package_config_file(cmake/causal-config.cmake.in causal-config.cmake
  INSTALL_DESTINATION "${package_dir}")
write_basic_package_version_file(causal-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES cmake/causal-find-caf.cmake
              "${PROJECT_BINARY_DIR}/causal-config.cmake"
              "${PROJECT_BINARY_DIR}/causal-config-version.cmake"
        DESTINATION "${package_dir}")
