#include "services/trace/json_line.hpp"

#include "base/characters.hpp"

namespace causal::detail {

json_line& json_line::raw(std::string_view key, std::string_view value) {
  line_.append(line_.back() == '{' ? "\"" : ",\"").append(key).append("\":");
  line_ += value;
  return *this;
}

json_line& json_line::text(std::string_view key, std::string_view x) {
  constexpr const char* digits = "0123456789abcdef";
  raw(key, "\"");
  for (size_t i = 0; i < x.size();) {
    auto size = first_of(x.substr(i)).size;
    if (i + size > max_text_size) {
      line_ += "\\u2026";
      break;
    }
    auto code = static_cast<unsigned char>(x[i]);
    if (size == 0)
      line_ += "\\ufffd";
    else if (code < 0x20)
      line_ += {'\\', 'u', '0', '0', digits[code / 16], digits[code % 16]};
    else if (code == '"' || code == '\\')
      line_ += {'\\', x[i]};
    else
      line_ += x.substr(i, size);
    i += size == 0 ? 1 : size;
  }
  line_ += '"';
  return *this;
}

} // namespace causal::detail
