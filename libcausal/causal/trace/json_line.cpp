#include "causal/trace/json_line.hpp"

namespace causal::detail {

namespace {

/// The size of the UTF-8 character at the start of `x`, or zero if it is none.
size_t character_size(std::string_view x) noexcept {
  auto byte = [x](size_t i) { return static_cast<unsigned char>(x[i]); };
  auto lead = byte(0);
  if (lead < 0x80)
    return 1;
  size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || x.size() < size)
    return 0;
  // These bounds rule out overlong forms, surrogates, and all above U+10FFFF.
  auto least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  auto most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  for (size_t i = 1; i < size; ++i, least = 0x80, most = 0xBF)
    if (byte(i) < least || byte(i) > most)
      return 0;
  return size;
}

} // namespace

json_line& json_line::raw(std::string_view key, std::string_view value) {
  line_.append(line_.back() == '{' ? "\"" : ",\"").append(key).append("\":");
  line_ += value;
  return *this;
}

json_line& json_line::text(std::string_view key, std::string_view x) {
  constexpr const char* digits = "0123456789abcdef";
  raw(key, "\"");
  for (size_t i = 0; i < x.size();) {
    auto size = character_size(x.substr(i));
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
