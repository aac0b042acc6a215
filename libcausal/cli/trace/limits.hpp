#pragma once

// docs/trace-commands.md states each of these.

#include <cstddef>
#include <cstdint>

namespace causal::cli::trace {

namespace limits {

/// A trace of the recorder's default size, 1 GiB, fits this and `events`.
constexpr size_t file_bytes = size_t{2} << 30U;
constexpr size_t line_bytes = size_t{16} << 20U;
constexpr size_t file_lines = 50'000'000;
constexpr size_t pattern_bytes = 4096;
/// A header may come after this many lines of other text.
constexpr size_t title_lines = 10;

/// Of all files together.
constexpr size_t events = 20'000'000;
constexpr size_t executions = 10'000;
/// Of one execution.
constexpr size_t hosts = 1'000'000;

/// Comparisons of clock entries in a log, or of blocks of them in a trace.
constexpr uint64_t clock_steps = 1'000'000'000;
constexpr size_t clock_bytes = size_t{4} << 30U;

constexpr size_t listed_problems = 100;
constexpr size_t listed_gaps = 10;
/// Below a picture.
constexpr size_t drawn_notes = 20;
constexpr size_t output_bytes = size_t{2} << 30U;
constexpr size_t drawn_events = 500'000;
constexpr size_t drawn_snapshots = 1000;
/// Snapshots times actors.
constexpr size_t drawn_cut_points = 5'000'000;

} // namespace limits

// Each throws `trouble` beyond its limit.
void check_event_count(size_t count);
void check_execution_count(size_t count);
void check_host_count(size_t count);
void check_clock_steps(uint64_t count);
void check_clock_bytes(size_t count);
void check_output_bytes(size_t count);

} // namespace causal::cli::trace
