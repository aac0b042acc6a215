#pragma once

#include "trace/findings.hpp"

namespace causal::cli::trace {

/// Turns a file's bytes into UTF-8 without byte-order marks, in which each line
/// ends with a line feed and is within the limits.
std::string decode(std::string bytes, file_id file, findings& found);

/// Walks through decoded text.
class line_cursor {
public:
  explicit line_cursor(std::string_view text) noexcept : rest_(text) {}

  /// Returns false at the end.
  bool next() noexcept;

  /// Passes over blank lines.
  bool next_filled() noexcept;

  std::string_view line() const noexcept { return line_; }

  /// Without trailing spaces.
  std::string_view trimmed() const noexcept;

  line_number number() const noexcept { return number_; }

  /// All after the present line.
  std::string_view rest() const noexcept { return rest_; }

private:
  std::string_view rest_;
  std::string_view line_;
  line_number number_ = 0;
};

} // namespace causal::cli::trace
