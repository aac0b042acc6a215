#include "causal/common/error.hpp"

#include "base/characters.hpp"
#include "compat/caf_line.hpp"

#include <array>

namespace causal {

namespace {

const bool registered = detail::register_types<errc>();

} // namespace

std::string to_string(errc x) {
  constexpr std::array names{
    "not_initialized", "invalid_argument", "duplicate",       "unserializable",
    "timeout",         "unknown_name",     "type_mismatch",   "limit_reached",
    "stopped",         "node_lost",        "network_failure", "unusable_file",
    "damaged",         "wrong_format",     "broken_graph",    "restoring",
    "would_deadlock",  "node_restarted",
  };
  auto index = static_cast<size_t>(x) - 1;
  return index < names.size() ? names[index]
                              : "errc " + std::to_string(index + 1);
}

std::string describe(const caf::error& x) {
  if (x && x.category() == caf::error{errc::stopped}.category()
      && !x.context().empty() && x.context().match_element<std::string>(0))
    return x.context().get_as<std::string>(0);
  return to_string(x);
}

caf::error detail::fail(errc code, std::string text) {
  return caf::make_error(code, std::move(text));
}

std::string detail::in_quotes(const std::string& text) {
  std::string escaped;
  for (auto c : text) {
    if (c == '"' || c == '\\')
      escaped += '\\';
    escaped += c;
  }
  return '"' + printable(escaped) + '"';
}

} // namespace causal
