# Shared by the scripts in this folder, which run from the repository's root.
# shellcheck shell=bash

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# What the library itself needs. CAF_ROOT stands in for Debian's CAF.
library_packages=(g++ cmake make libspdlog-dev libssl-dev libsqlite3-dev libxxhash-dev
  libcli11-dev nlohmann-json3-dev libpcre2-dev)
[[ -n "${CAF_ROOT:-}" ]] || library_packages+=(libcaf-dev)

# Without this, ccache passes over all that uses a precompiled header.
export CCACHE_SLOPPINESS=pch_defines,time_macros

# Installs those of the given Debian packages that are missing.
need_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here. Going on, which needs the equivalents of these"
    echo "Debian packages: $*"
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" == installed ]] \
      || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Please run this as root: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing with apt: ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Configures a preset with further CMake arguments, and sets build_dir. Each
# CAF_ROOT has a build folder of its own.
configure() {
  local preset=$1 options=()
  shift
  build_dir="build/${build_name:-$preset}"
  [[ -z "${CAF_ROOT:-}" ]] || build_dir+="-caf-$(cksum <<<"$CAF_ROOT" | cut -d' ' -f1)"
  ! command -v ccache >/dev/null || options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  cmake --preset "$preset" -B "$build_dir" --log-level=WARNING "${options[@]}" "$@" >/dev/null
}

# Prints how many jobs to run at once.
cores() {
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}"
}

# Prints the folder of compat/ that goes with the CAF in use: v0 or v1.
caf_line() {
  local major
  major=$(printf '#include <caf/config.hpp>\nCAF_MAJOR_VERSION\n' \
    | g++ -E -P -x c++ ${CAF_ROOT:+-isystem "$CAF_ROOT/include"} - | tail -n 1) || return
  echo "v$((major))"
}
