#pragma once

#include <charconv>
#include <string>
#include <string_view>

namespace causal::detail {

/// Builds one JSON object, field by field.
class json_line {
public:
  /// A longer text is cut, and ends in an ellipsis.
  static constexpr size_t max_text_size = 1024;

  json_line() { line_.reserve(usual_size); }

  template <class Integer>
  json_line& number(std::string_view key, Integer x) {
    char digits[24];
    auto* end = std::to_chars(digits, digits + sizeof(digits), x).ptr;
    return raw(key, {digits, static_cast<size_t>(end - digits)});
  }

  json_line& flag(std::string_view key, bool x) {
    return raw(key, x ? "true" : "false");
  }

  /// Bytes that are not UTF-8 become replacement characters.
  json_line& text(std::string_view key, std::string_view x);

  /// The next fields are those of a nested object, until `close`.
  json_line& open(std::string_view key) { return raw(key, "{"); }

  json_line& close() {
    line_ += '}';
    return *this;
  }

  /// Adds the last brace and a line feed.
  const std::string& finish() { return line_ += "}\n"; }

private:
  static constexpr size_t usual_size = 200;

  json_line& raw(std::string_view key, std::string_view value);

  std::string line_ = "{";
};

} // namespace causal::detail
