#include "causal/detail/compat/enumerators.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// GCC and Clang write an enumerator as its qualified name, and any other value
/// as a number, perhaps after a cast.
std::string identifier_in(std::string_view value) {
  auto start = value.find_last_of(":) ");
  value.remove_prefix(start == std::string_view::npos ? 0 : start + 1);
  if (value.empty() || value.find_first_of("0123456789-'") == 0
      || value == "true" || value == "false")
    return {};
  return std::string{value};
}

} // namespace

enumerator_table parse_enumerators(std::string_view signature, size_t count) {
  constexpr std::string_view lead = "Values = ";
  auto start = signature.find(lead);
  if (start == std::string_view::npos)
    return {};
  // The list is in braces or angle brackets, and so may be parts of its names.
  enumerator_table result;
  int depth = 0;
  start += lead.size();
  for (auto i = start++; i < signature.size(); ++i) {
    auto c = signature[i];
    depth += c == '<' || c == '{' || c == '(' ? 1 : 0;
    depth -= c == '>' || c == '}' || c == ')' ? 1 : 0;
    if (depth == 0 || (depth == 1 && c == ',')) {
      result.push_back(identifier_in(signature.substr(start, i - start)));
      start = i + 1;
    }
    if (depth == 0)
      break;
  }
  auto has_name = [](const std::string& x) { return !x.empty(); };
  if (result.size() != count
      || std::none_of(result.begin(), result.end(), has_name))
    return {};
  return result;
}

} // namespace causal::detail
