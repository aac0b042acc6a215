#include "trace/words.hpp"

#include "trace/utf8.hpp"

namespace causal::cli::trace {

namespace {

constexpr size_t max_quoted_width = 80;

} // namespace

std::string concat(std::initializer_list<std::string_view> parts) {
  std::string result;
  for (auto part : parts)
    result += part;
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
