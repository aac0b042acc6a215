#include "trace/words.hpp"

#include "trace/utf8.hpp"

#include <algorithm>

namespace causal::cli::trace {

namespace {

constexpr size_t max_quoted_width = 80;

bool is_control(char32_t x) noexcept {
  return x < 0x20 || (x >= 0x7F && x <= 0x9F) || (x >= 0x2028 && x <= 0x202E)
         || (x >= 0x2066 && x <= 0x2069) || x == 0xFFFE || x == 0xFFFF;
}

void spell_out(std::string& out, char32_t x) {
  out += x > 0xFF ? "\\u" : "\\x";
  for (unsigned digit = x > 0xFF ? 4 : 2; digit-- > 0;)
    out += "0123456789abcdef"[x >> 4 * digit & 0xFU];
}

} // namespace

std::string concat(std::initializer_list<std::string_view> parts) {
  std::string result;
  for (auto part : parts)
    result += part;
  return result;
}

std::string grouped(uint64_t x) {
  auto result = std::to_string(x);
  for (auto end = result.size(); end > 3; end -= 3)
    result.insert(end - 3, 1, ',');
  return result;
}

std::string counted(uint64_t count, std::string_view noun) {
  return concat({grouped(count), " ", noun, count == 1 ? "" : "s"});
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    auto [value, size] = first_of(text);
    if (size == 0)
      spell_out(result, static_cast<uint8_t>(text.front()));
    else if (is_control(value))
      spell_out(result, value);
    else
      result += text.substr(0, size);
    text.remove_prefix(std::max<size_t>(size, 1));
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  return '"' + printable(shortened(text, max_quoted_width)) + '"';
}

std::string as_markup(std::string_view text) {
  std::string result;
  for (auto c : printable(text)) {
    if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'')
      result += concat({"&#", std::to_string(int{c}), ";"});
    else
      result += c;
  }
  return result;
}

bool starts_with(std::string_view text, std::string_view prefix) noexcept {
  return text.substr(0, prefix.size()) == prefix;
}

bool contains(std::string_view text, std::string_view part) noexcept {
  return text.find(part) != std::string_view::npos;
}

} // namespace causal::cli::trace
