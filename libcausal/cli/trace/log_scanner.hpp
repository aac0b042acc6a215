#pragma once

#include "trace/log_layout.hpp"
#include "trace/progress.hpp"

#include <memory>

namespace causal::cli::trace {

/// One match of the pattern.
struct log_record {
  /// Of the clock.
  place where;
  std::string_view host;
  std::string_view clock;
  std::string_view event;
};

/// What one file has of one execution.
struct log_section {
  std::string label;
  std::vector<log_record> records;
};

struct scanned_log {
  /// The records point into this.
  std::unique_ptr<const std::string> text;
  /// None is empty.
  std::vector<log_section> sections;
};

/// Finds the events in decoded text, and notes the lines that belong to none.
scanned_log scan_log(std::string_view text, file_id file,
                     const log_syntax& given, findings& found, progress& meter);

} // namespace causal::cli::trace
