# What the checks of scripts/check-install share. Each runs with `linkage` set to
# static or shared, and has the empty folder `here` to itself.
#
# The library is compiled once for all checks. For that, every build of it has the
# same flags, and its folders causal-src and causal-build lie side by side, so that
# ccache sees the same relative paths.
# shellcheck shell=bash

declare linkage here

fail() {
  printf 'Failed: %s\nThe files are in %s\n' "$*" "$work" >&2
  exit 1
}

# Runs a command with its output in the file `log`, which is shown if it fails.
logged() {
  "$@" >"$log" 2>&1 && return
  tail -n 40 "$log" >&2
  fail "$*"
}

# expect TEXT PATTERN COMPLAINT fails unless the text matches.
expect() {
  [[ $1 =~ $2 ]] || fail "$3, in:"$'\n'"$1"
}

# reject TEXT PATTERN COMPLAINT fails if the text matches.
reject() {
  [[ ! $1 =~ $2 ]] || fail "$3: ${BASH_REMATCH[0]}"
}

# Makes the folder `work`, and in it a git repository of the working tree.
open_workspace() {
  work=$(realpath "$(mktemp -d -t causal-install.XXXXXX)")
  log=$work/log
  export CCACHE_BASEDIR=$work CCACHE_NOHASHDIR=1 CCACHE_INODECACHE=1
  CCACHE_SLOPPINESS+=,include_file_ctime,include_file_mtime
  export CMAKE_GENERATOR="Unix Makefiles"
  unset LD_LIBRARY_PATH DESTDIR GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE
  mkdir "$work/repository"
  tar -c --exclude=./.git --exclude=./build --exclude=./.cache . \
    | tar -x --no-same-owner -C "$work/repository"
  local git=(env GIT_CONFIG_GLOBAL=/dev/null git -C "$work/repository")
  logged "${git[@]}" init --initial-branch=main
  logged "${git[@]}" add --all
  logged "${git[@]}" -c user.name=libcausal -c user.email= commit --message=Copy
}

copy_library() {
  logged git clone "$work/repository" "$1"
}

# Copies the user's project to $here/user.
copy_user() {
  cp -r "$work/repository/examples" "$here/user"
  cp "$work/repository/tests/package/user/CMakeLists.txt" "$here/user"
}

# Runs CMake's configure step with the common flags and the given arguments.
generate() {
  local is_shared=OFF
  [[ $linkage == static ]] || is_shared=ON
  cmake -DCMAKE_BUILD_TYPE=Debug "-DCMAKE_CXX_FLAGS_DEBUG=-O0 -g0" \
    -DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCAUSAL_WARNINGS_AS_ERRORS=ON \
    -DBUILD_SHARED_LIBS=$is_shared -DCMAKE_SHARED_LINKER_FLAGS=-Wl,--no-undefined "$@"
}

generate_user() {
  generate -S "$here/user" -B "$here/build" "$@"
}

build() {
  logged cmake --build "$@" --parallel "$(cores)"
}

# Prints the commands in the user's build that compile files under a folder.
commands_under() {
  jq -r --arg folder "$1/" '.[] | select(.file | startswith($folder)) | .command' \
    "$here/build/compile_commands.json"
}

expect_no_flags_of_ours() {
  reject " $1" ' -(W[^l]|f[a-z]|pedantic|include)[^ ]*' "a flag of ours reaches the user"
}

expect_clean_user_commands() {
  local commands
  commands=$(commands_under "$here/user")
  expect "$commands" 'hello\.cpp' "the user's files are not compiled"
  expect_no_flags_of_ours "$commands"
}

# Checks that neither a program nor its libraries, which follow it, keep a private
# copy of a variable that one of the libraries exports.
expect_no_second_copies() {
  local exported copies
  exported=$(nm --dynamic --defined-only "${@:2}" | awk '$3 ~ /^_ZZ?N6causal/ { print $3 }')
  expect "$exported" causal "the libraries export nothing"
  copies=$(objdump --syms "$@" \
    | awk '/ \.(t?bss|t?data)\t/ && ($2 == "l" || / \.hidden /) { print $NF }' \
    | grep -Fxf <(echo "$exported") | c++filt) || true
  reject "$copies" '.+' "$1 has variables twice"
}

# Checks that a program has the linkage under test, with its libraries in a folder.
expect_linkage() {
  local program=$1 folder=$2 libraries path ours=()
  libraries=$(ldd "$program")
  reject "$libraries" '[^[:space:]]+ => not found' "$program lacks a library"
  if [[ $linkage == static ]]; then
    reject "$libraries" 'libcausal_[a-z]+' "$program is not linked statically"
    return
  fi
  expect "$libraries" libcausal_core "$program is not linked dynamically"
  while read -r path; do
    [[ $(realpath "$path") == "$folder"/* ]] || fail "$program loads $path"
    ours+=("$path")
  done < <(awk '/libcausal_/ { print $3 }' <<<"$libraries")
  expect_no_second_copies "$program" "${ours[@]}"
}

run_hello() {
  logged timeout 120 "$1"
  expect "$(<"$log")" 'knocked[^:]*: before.*waited[^:]*: concurrent.*answered[^:]*: after' \
    "hello has its events in the wrong order"
}

# Runs the bank on two nodes with a store, which takes every part of the library.
run_bank() {
  local program=$1 libraries=$2
  expect_linkage "$program" "$libraries"
  logged timeout 300 "$program" --nodes=2 --audits=1 "--store=$here/bank.sqlite"
  expect "$(<"$log")" 'opens at.*Every snapshot had the right total' \
    "the bank's books do not balance"
}

# Builds the user's project once it is configured, and runs its programs, which
# must take any shared libraries from the given folder.
build_and_run_user() {
  expect_clean_user_commands
  build "$here/build"
  run_hello "$here/build/hello"
  run_bank "$here/build/bank" "$1"
}
