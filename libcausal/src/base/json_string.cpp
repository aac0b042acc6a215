#include "base/json_string.hpp"

#include "base/characters.hpp"

namespace causal::detail {

namespace {

constexpr bool is_unsafe_in_html(char32_t x) noexcept {
  return x == '<' || (x >= 0x7F && x <= 0x9F) || x == 0x2028 || x == 0x2029;
}

} // namespace

void append_json_string(std::string& out, std::string_view text,
                        json_string_options options) {
  out += '"';
  for (size_t i = 0; i < text.size();) {
    auto [value, size] = first_of(text.substr(i));
    if (i + size > options.max_size) {
      out += "\\u2026";
      break;
    }
    if (size == 0)
      out += "\\ufffd";
    else if (value == '"' || value == '\\')
      out += {'\\', text[i]};
    else if (value < 0x20 || (options.is_for_html && is_unsafe_in_html(value)))
      append_hex(out += "\\u", value, 4);
    else
      out += text.substr(i, size);
    i += std::max<size_t>(size, 1);
  }
  out += '"';
}

} // namespace causal::detail
