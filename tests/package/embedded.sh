# The checks of scripts/check-install in which the user's project builds libcausal.
# shellcheck shell=bash

declare here work log

# Checks that the configured project gets the libraries from the given sources,
# and nothing else of ours.
expect_libraries_only() {
  local source=$1 folder
  expect "$(commands_under "$source/libcausal/src/clock")" ' -Werror' \
    "the library is not compiled with its own flags"
  for folder in tests examples benchmarks libcausal/cli; do
    [[ -z $(commands_under "$source/$folder") ]] || fail "the user compiles our $folder"
  done
  logged ctest --test-dir "$here/build" --show-only
  expect "$(<"$log")" 'Total Tests: 0' "the user gets our tests"
  logged cmake --install "$here/build" --prefix "$here/installed"
  [[ ! -e $here/installed ]] || fail "the user installs our files unasked"
  [[ ! -e $here/build/CPackConfig.cmake ]] || fail "the user gets our CPack settings"
}

check_subdirectory() {
  copy_user
  copy_library "$here/build/causal-src"
  logged generate_user "-DFROM_FOLDER=$here/build/causal-src"
  expect_libraries_only "$here/build/causal-src"
  build_and_run_user "$here/build"
  logged generate_user -DCMAKE_CXX_VISIBILITY_PRESET=hidden -DCMAKE_VISIBILITY_INLINES_HIDDEN=ON
  reject "$(commands_under "$here/build/causal-src")" '-fvisibility[a-z=-]*hidden' \
    "the user's choice hides the library's symbols"
}

check_fetch_content() {
  copy_user
  logged generate_user "-DFROM_GIT=file://$work/repository" \
    "-DFETCHCONTENT_BASE_DIR=$here/build"
  expect_libraries_only "$here/build/causal-src"
  build_and_run_user "$here/build"
}
