#!/usr/bin/env bash
# Checks the totals of the program $1 against those of find.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"/{a,b,'c d'}/{1..9}/{x,.y} "$scratch/empty" "$scratch/a/"$'new\nline'
for folder in "$scratch"/[ab]/*/x; do
  echo "$folder" >"$folder/notes.txt"
done
ln -s .. "$scratch/a/loop"
ln -s nowhere "$scratch/b/dangling.txt"
mkfifo "$scratch/pipe"

count() {
  find "$@" -printf . | wc -c
}

for root in "$scratch" "$scratch/empty" "$(dirname "$0")/../libcausal"; do
  bytes=$(find "$root" -type f -printf '%s\n' | awk '{ sum += $1 } END { print sum + 0 }')
  expected="directories: $(count "$root" -type d)
files: $(count "$root" -type f)
others: $(count "$root" ! -type d ! -type f)
bytes: $bytes
matches: $(count "$root" -mindepth 1 -name '*.t*')"
  diff <(echo "$expected") <("$1" "$root" .t | head -n 5)
done

if "$1" "$scratch/missing" 2>"$scratch/complaint"; then
  exit 1
fi
grep missing "$scratch/complaint"
