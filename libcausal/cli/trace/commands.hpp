#pragma once

#include "trace/excerpt.hpp"
#include "trace/log_layout.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

enum class action : uint8_t { check, why, export_to, view };

enum class export_format : uint8_t { shiviz, perfetto };

struct request {
  action what = action::check;
  /// Files, and for `why` one or two events after them.
  std::vector<std::string> operands;
  log_syntax syntax;
  /// Counts from 1.
  std::optional<size_t> execution;
  bool json = false;
  size_t messages = 20;
  export_format format = export_format::shiviz;
  /// Empty for the standard output.
  std::string output_file;
  excerpt_options part;
};

struct answer {
  /// For the standard output.
  std::string text;
  /// For the standard error, one a line.
  std::vector<std::string> notes;
  bool has_finding = false;
};

/// @throws trouble
answer carry_out(const request& args, progress& meter);

/// Prints the answer, and shows progress if the standard error is a terminal.
/// Returns whether there is a finding.
/// @throws trouble
bool run_on_console(const request& args);

} // namespace causal::cli::trace
