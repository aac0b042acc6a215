# Installs causal-<part>.pc for each part, and causal.pc for all of them. Their
# paths are relative to the files, so that the prefix can be moved.

function(causal_install_pc name)
  cmake_parse_arguments(PARSE_ARGV 1 pc "" DESCRIPTION "PARTS;REQUIRES;CFLAGS;LIBS")
  set(folder "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
  file(RELATIVE_PATH to_prefix "${folder}" "${CMAKE_INSTALL_PREFIX}")
  file(RELATIVE_PATH to_headers "${folder}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  list(TRANSFORM pc_PARTS REPLACE ".+" "causal-\\0 = ${PROJECT_VERSION}")
  list(APPEND pc_PARTS ${pc_REQUIRES})
  list(JOIN pc_PARTS ", " requires)
  list(JOIN pc_CFLAGS " " cflags)
  list(JOIN pc_LIBS " " libs)
  configure_file(cmake/causal.pc.in ${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

# CAF has no pkg-config files, so ours say where it is. One that an enclosing
# project builds is taken to be installed into the same prefix.
set(caf_cflags "")
set(caf_search "")
get_target_property(caf_is_imported CAF::core IMPORTED)
if(caf_is_imported)
  get_target_property(caf_headers CAF::core INTERFACE_INCLUDE_DIRECTORIES)
  foreach(folder IN LISTS caf_headers)
    string(REGEX REPLACE "/$" "" folder "${folder}")
    if(folder AND NOT folder IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
      list(APPEND caf_cflags "-I\"${folder}\"")
    endif()
  endforeach()
  get_target_property(caf_library CAF::core LOCATION)
  cmake_path(GET caf_library PARENT_PATH folder)
  if(NOT folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
    set(caf_search "-L\"${folder}\"" "-Wl,-rpath,\"${folder}\"")
  endif()
endif()

causal_install_pc(causal-clock
  DESCRIPTION "The clocks of libcausal as value types"
  CFLAGS "-I\${includedir}"
  LIBS "-L\${libdir}" -lcausal_clock)

causal_install_pc(causal-core
  DESCRIPTION "The mixin and the services of libcausal, for CAF ${CAUSAL_CAF_VERSION}"
  PARTS clock
  REQUIRES spdlog
  CFLAGS ${caf_cflags} -pthread
  LIBS "-L\${libdir}" -lcausal_core ${caf_search} -lcaf_core -pthread)

if(TARGET causal_net)
  set(tls_requires "")
  set(tls_libs "")
  if(causal_has_tls)
    set(tls_requires openssl)
    set(tls_libs -lcaf_openssl)
  endif()
  causal_install_pc(causal-net
    DESCRIPTION "libcausal across nodes"
    PARTS core
    REQUIRES ${tls_requires}
    LIBS "-L\${libdir}" -lcausal_net ${tls_libs} -lcaf_io)
endif()

if(TARGET causal_store)
  # Static libraries are then the only kind, and must link without --static.
  set(store_requires "")
  if(NOT BUILD_SHARED_LIBS)
    set(store_requires sqlite3)
  endif()
  causal_install_pc(causal-store
    DESCRIPTION "The snapshot store of libcausal"
    PARTS core
    REQUIRES ${store_requires}
    LIBS "-L\${libdir}" -lcausal_store)
endif()

# A static library must come before those that it uses.
set(users_first ${causal_parts})
list(REVERSE users_first)
causal_install_pc(causal DESCRIPTION "${PROJECT_DESCRIPTION}" PARTS ${users_first})
