#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace causal::cli::trace {

struct json_field {
  enum class type : uint8_t { count, text, truth, object, other };

  std::string key;
  /// Whether it belongs to the latest field before it that is not nested.
  bool is_nested = false;
  type holds = type::other;
  /// A whole number that is not negative, or 1 for `true`.
  uint64_t count = 0;
  std::string text;
};

/// Lists the fields of an object, and of the objects directly in it. Returns
/// false unless `text` is one JSON object.
bool read_object(std::string_view text, std::vector<json_field>& fields);

/// A JSON string, which is also safe in an HTML script element.
std::string as_json(std::string_view text);

} // namespace causal::cli::trace
