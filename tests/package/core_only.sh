# The check of scripts/check-install that causal::core needs neither SQLite nor
# CAF's I/O module.
# shellcheck shell=bash

declare linkage here log kept prefix

# Makes a prefix with only the core of the CAF in use.
make_caf_without_io() {
  local bare=$1 full=${CAF_ROOT:-/usr} library
  mkdir -p "$bare/include" "$bare/lib"
  cp -rL "$full/include/caf" "$bare/include"
  rm -rf "$bare/include/caf/"{io,net,openssl}
  find "$full"/lib*/ -maxdepth 2 -name 'libcaf_core.*' -exec cp -a -t "$bare/lib" {} +
  [[ $(caf_line) != v0 ]] || return 0
  library=$(find "$bare/lib" -name libcaf_core.so -o -name libcaf_core.a | head -n 1)
  mkdir -p "$bare/lib/cmake/CAF"
  find "$full"/lib*/ -name CAFConfigVersion.cmake -exec cp -t "$bare/lib/cmake/CAF" {} +
  cat >"$bare/lib/cmake/CAF/CAFConfig.cmake" <<END
add_library(CAF::core UNKNOWN IMPORTED)
set_target_properties(CAF::core PROPERTIES
  IMPORTED_LOCATION "$library" INTERFACE_INCLUDE_DIRECTORIES "$bare/include")
END
}

# expect_refused_part PART LACK ARGUMENTS...
expect_refused_part() {
  if generate_user "-DPARTS=$1" "${@:3}" >"$log" 2>&1; then
    fail "causal::$1 is found without $2"
  fi
  expect "$(tr -s ' \n' ' ' <"$log")" "causal::$1 needs what was not found: $2" \
    "the refusal does not name its cause"
}

check_core_only() {
  provide_prefix
  local without=("-DCAF_ROOT=$here/caf" -DCORE_ONLY=ON
    -DCMAKE_DISABLE_FIND_PACKAGE_SQLite3=ON -DCMAKE_DISABLE_FIND_PACKAGE_OpenSSL=ON)
  make_caf_without_io "$here/caf"
  copy_user

  # The system's headers cannot be hidden, so the compiler's own lists must tell.
  expect "$(<"$kept/core-includes")" caf/actor_system.hpp "the includes are not listed"
  reject "$(<"$kept/core-includes")" '/caf/(io|openssl)/[a-z_./]+|/(sqlite3|xxhash)\.h' \
    "causal::core includes too much"

  cp -a "$prefix" "$here/usr"
  local installed=("${without[@]}" "-DCMAKE_PREFIX_PATH=$here/usr")
  expect_refused_part net CAF::io "${installed[@]}"
  [[ $linkage == shared ]] || expect_refused_part store SQLite::SQLite3 "${installed[@]}"
  logged generate_user -DPARTS=core "${installed[@]}"
  expect_clean_user_commands
  build "$here/build"
  run_hello "$here/build/hello"
  reject "$(cat "$here/build/CMakeFiles/hello.dir/link.txt" && ldd "$here/build/hello")" \
    'sqlite3|caf_io|caf_openssl|causal_net|causal_store' "hello links too much"

  rm -rf "$here/build"
  copy_library "$here/causal-src"
  logged generate_user "-DFROM_FOLDER=$here/causal-src" "${without[@]}"
  expect "$(<"$log")" 'causal::net is left out.*causal::store is left out' \
    "CAF's I/O module or SQLite was found"
  expect "$(commands_under "$here/causal-src")" "$here/caf/include" "another CAF is used"
}
