#!/usr/bin/env bash
# Runs `causal trace` as a user would.
#
#   program.sh CAUSAL TRACE
set -euo pipefail
causal=$1
trace=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# expect STATUS TEXT ARGUMENTS...
expect() {
  local status=0 output
  output=$("$causal" trace "${@:3}" 2>&1) || status=$?
  if [[ $status != "$1" || $output != *"$2"* ]]; then
    printf 'causal trace %s\nshould exit with %s and print: %s\nbut exited with %s and printed:\n%s\n' \
      "${*:3}" "$1" "$2" "$status" "$output"
    exit 1
  fi
}

printf 'one|a|{"a":1}\n--\ntwo|b|{"b":1}\nthree|b|{"b":3}\n' >gap.log
syntax=(--regex '(?<event>\w+)\|(?<host>\w)\|(?<clock>.*)' --delimiter '^--$')

expect 0 '{"executions":[{"hosts":3,"events":14,"concurrent_pairs":10}]}' check --json "$trace"
expect 0 "14 events" check <(cat "$trace")
expect 1 "gap.log:4: gap" check gap.log "${syntax[@]}"
expect 2 "cannot read absent.log" check absent.log
expect 0 "a:1 has 0 events" why "${syntax[@]}" --execution 1 gap.log a
expect 0 "gap.log:4: note: gap" why "${syntax[@]}" --execution 2 gap.log b
expect 0 "gap.log:4: note: gap" view "${syntax[@]}" --execution 2 gap.log -o gap.svg
expect 2 "gap.log:4: gap" export --format=shiviz "${syntax[@]}" gap.log
expect 0 "3 earlier messages left out" why --messages 1 "$trace" 'manager#1'
expect 0 '(?<host>' export --format=shiviz "$trace"
expect 0 traceEvents export --format=perfetto "$trace"
expect 2 --format export --format=pdf "$trace"
expect 2 --events view "$trace" -o out.svg --events=-1
expect 2 excludes view "$trace" -o out.svg --snapshot 7 --skip 1
expect 0 "" view --actors 'al*,zo*' "$trace" -o out.svg --snapshot 7 --events 4
[[ $(grep -c '<title>\(alice\|zoë\):' out.svg) == 4 ]]
grep -q 'snapshot 7: 1 in flight' out.svg
