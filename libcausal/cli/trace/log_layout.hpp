#pragma once

#include "trace/decoding.hpp"

namespace causal::cli::trace {

/// Regular expressions. Either can be empty.
struct log_syntax {
  std::string event;
  std::string delimiter;
};

struct log_layout {
  log_syntax syntax;
  /// Stands on the last line before the events.
  line_cursor body;
  /// Lines of other text above ShiViz's header.
  line_tally title;
  /// Whether neither the user nor the file has named a pattern.
  bool is_guessed = false;
};

/// Takes what is not `given` from ShiViz's two header lines, or else expects
/// GoVector's layout, with each clock above or below its event.
log_layout layout_of(std::string_view text, const log_syntax& given);

} // namespace causal::cli::trace
