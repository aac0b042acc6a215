#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace causal::detail {

struct json_string_options {
  /// A text of more bytes is cut between two characters, and ends in an
  /// ellipsis.
  size_t max_size = SIZE_MAX;

  /// Also escapes `<`, the other control characters and the Unicode line
  /// separators, which makes the result safe in an HTML script element.
  bool is_for_html = false;
};

/// Appends `text` as a JSON string, with its quotes. Each byte that is not
/// UTF-8 becomes a replacement character.
void append_json_string(std::string& out, std::string_view text,
                        json_string_options options = {});

} // namespace causal::detail
