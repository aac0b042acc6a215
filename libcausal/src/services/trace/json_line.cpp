#include "services/trace/json_line.hpp"

#include "base/json_string.hpp"

namespace causal::detail {

json_line& json_line::raw(std::string_view key, std::string_view value) {
  line_.append(line_.back() == '{' ? "\"" : ",\"").append(key).append("\":");
  line_ += value;
  return *this;
}

json_line& json_line::text(std::string_view key, std::string_view x) {
  append_json_string(raw(key, {}).line_, x, {max_text_size});
  return *this;
}

} // namespace causal::detail
