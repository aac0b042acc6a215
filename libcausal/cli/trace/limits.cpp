#include "trace/limits.hpp"

#include "trace/trouble.hpp"
#include "trace/words.hpp"

namespace causal::cli::trace {

namespace {

void check(uint64_t count, uint64_t limit, std::string_view subject,
           std::string_view unit, std::string_view advice) {
  if (count > limit)
    throw trouble{concat(
      {subject, " over the limit of ", counted(limit, unit), "; ", advice})};
}

} // namespace

void check_event_count(size_t count) {
  check(count, limits::events, "the input is", "event", "record a shorter run");
}

void check_execution_count(size_t count) {
  check(count, limits::executions, "the input is", "execution",
        "split it, or correct the delimiter");
}

void check_host_count(size_t count) {
  check(count, limits::hosts, "the input is", "host", "record a shorter run");
}

void check_clock_steps(uint64_t count) {
  check(count, limits::clock_steps, "comparing the vector clocks is", "step",
        "record a shorter run, or fewer hosts");
}

void check_clock_bytes(size_t count) {
  check(count, limits::clock_bytes, "the vector clocks in flight are", "byte",
        "record a shorter run, or fewer hosts");
}

void check_output_bytes(size_t count) {
  check(count, limits::output_bytes, "the output would be", "byte",
        "record a shorter run, or draw a part with `causal trace view`");
}

} // namespace causal::cli::trace
