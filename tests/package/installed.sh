# The checks of scripts/check-install that use an installed libcausal.
# shellcheck shell=bash

declare linkage here work

# Once for each linkage: builds and installs the library, makes its .deb, moves
# the prefix and removes the sources and the build. Sets `kept` to a folder with
# the .deb and core-includes, and `prefix` to the moved prefix.
provide_prefix() {
  kept=$work/$linkage
  prefix=$kept/usr
  [[ ! -d $kept ]] || return 0
  local site=$work/$linkage-library planned=/usr/local
  # Under /usr, Debian's libraries lie one folder deeper. Both depths get a turn.
  [[ $linkage == static ]] || planned=/usr
  copy_library "$site/causal-src"
  logged generate -S "$site/causal-src" -B "$site/causal-build" \
    -DCMAKE_INSTALL_PREFIX=$planned -DCAUSAL_BUILD_{TESTS,EXAMPLES,BENCHMARKS}=OFF
  build "$site/causal-build"
  logged cmake --install "$site/causal-build" --prefix "$site/installed"
  logged env -C "$site/causal-build" cpack
  mkdir "$kept"
  mv "$site/installed" "$prefix"
  mv "$site/causal-build/"*.deb "$kept"
  find "$site/causal-build/libcausal/CMakeFiles/causal_"{clock,core}.dir -name '*.d' \
    -exec cat {} + | tr ' ' '\n' | sort -u >"$kept/core-includes"
  rm -rf "$site"
}

# The installed program reads the store that the bank has left.
run_installed_program() {
  expect_linkage "$1/bin/causal" "$1"
  logged "$1/bin/causal" snapshots verify "$here/bank.sqlite"
}

# Builds and runs the user's project with find_package, from $here/usr.
use_package() {
  copy_user
  logged generate_user "-DCMAKE_PREFIX_PATH=$here/usr"
  expect "$(grep ^causal_DIR "$here/build/CMakeCache.txt")" "=$here/usr/" \
    "another libcausal was found"
  build_and_run_user "$here/usr"
  run_installed_program "$here/usr"
  [[ -f $here/usr/share/doc/libcausal/LICENSE ]] || fail "the licence is not installed"
}

check_find_package() {
  provide_prefix
  cp -a "$prefix" "$here/usr"
  use_package
}

check_pkg_config() {
  provide_prefix
  cp -a "$prefix" "$here/usr"
  copy_user
  local -x PKG_CONFIG_PATH
  PKG_CONFIG_PATH=$(find "$here/usr" -name pkgconfig)
  local cflags libs core_libs rpath
  read -ra cflags < <(pkg-config --cflags causal)
  read -ra libs < <(pkg-config --libs causal)
  read -ra core_libs < <(pkg-config --libs causal-core)
  rpath=-Wl,-rpath,$(pkg-config --variable=libdir causal)
  expect_no_flags_of_ours "${cflags[*]}"
  reject "${core_libs[*]}" 'sqlite|caf_io|ssl' "causal-core.pc links too much"
  (
    cd "$here/user" || exit
    printf '%s\n' {hello,bank,local_nodes}/*.cpp \
      | logged xargs -P "$(cores)" -I {} ccache c++ -std=c++17 -I. "${cflags[@]}" -c {} -o {}.o
    logged c++ hello/*.o "${core_libs[@]}" "$rpath" -o ../hello
    logged c++ bank/*.o local_nodes/*.o "${libs[@]}" "$rpath" -o ../bank
  )
  run_hello "$here/hello"
  run_bank "$here/bank" "$here/usr"
}

# A program that hides its own symbols must still share the library's variables.
check_visibility() {
  provide_prefix
  cp -a "$prefix" "$here/usr"
  copy_user
  logged generate_user "-DCMAKE_PREFIX_PATH=$here/usr" -DCORE_ONLY=ON \
    -DCMAKE_CXX_VISIBILITY_PRESET=hidden -DCMAKE_VISIBILITY_INLINES_HIDDEN=ON
  build "$here/build"
  expect_linkage "$here/build/hello" "$here/usr"
  run_hello "$here/build/hello"
}

# Unpacks the .deb, which leaves the machine as it is.
check_deb() {
  provide_prefix
  local deb=("$kept"/libcausal-dev_*.deb) depends package
  local wanted=(libspdlog-dev libssl-dev libc6 libsqlite3-0 libpcre2-8-0)
  depends=$(dpkg-deb --field "${deb[0]}" Depends)
  [[ $linkage == shared ]] || wanted+=(libsqlite3-dev)
  if [[ -z ${CAF_ROOT:-} ]]; then
    wanted+=(libcaf-dev libcaf-core0.17)
  else
    reject "$depends" 'libcaf[^,]*' "the .deb depends on a CAF that it does not use"
  fi
  for package in "${wanted[@]}"; do
    expect ", $depends," ", ${package}[ ,]" "the .deb does not depend on $package"
  done
  # What has built the package must satisfy it, names and versions alike.
  logged dpkg-checkbuilddeps -I -d "$depends" /dev/null
  logged dpkg-deb --extract "${deb[0]}" "$here"
  [[ $(ls "$here") == usr ]] || fail "the .deb has files outside /usr"
  use_package
}
