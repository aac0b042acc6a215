#include "compat/config.hpp"

#include <caf/actor_system_config.hpp>

namespace causal::detail {

namespace {

/// Names a member that CAF 0.17 reserves for subclasses.
struct members : caf::actor_system_config {
  static constexpr auto options = &members::custom_options_;
};

/// Any dot in `name` may be part of a key. CAF 0.17 files "a.b.c" as "b.c" in
/// "a" if it comes from `cfg.set`, and as "c" in "a.b" if it comes from a file.
const caf::config_value* find_in(const caf::settings& xs,
                                 const std::string& name) {
  for (auto dot = name.find('.'); dot != std::string::npos;
       dot = name.find('.', dot + 1))
    if (auto at = xs.find(name.substr(0, dot)); at != xs.end())
      if (const auto* nested = caf::get_if<caf::settings>(&at->second))
        if (const auto* found = find_in(*nested, name.substr(dot + 1)))
          return found;
  auto at = xs.find(name);
  return at != xs.end() ? &at->second : nullptr;
}

} // namespace

caf::config_option_set& options_of(caf::actor_system_config& cfg) {
  return cfg.*members::options;
}

bool has_option(const caf::actor_system_config& cfg, const std::string& name) {
  return (cfg.*members::options).qualified_name_lookup(name) != nullptr;
}

std::set<std::string> declared_options(const caf::actor_system_config& cfg) {
  std::set<std::string> result;
  for (const auto& x : cfg.*members::options) {
    auto name = x.category() == "global" ? x.long_name() : x.full_name();
    result.emplace(name.begin(), name.end());
  }
  return result;
}

std::optional<std::string> text_of(const caf::config_value& x) {
  if (const auto* number = caf::get_if<caf::config_value::integer>(&x))
    return std::to_string(*number);
  const auto* list = caf::get_if<caf::config_value::list>(&x);
  if (list == nullptr)
    return value_as<std::string>(x);
  std::string result;
  for (const auto& element : *list) {
    auto text = text_of(element);
    if (!text)
      return std::nullopt;
    result += (result.empty() ? "" : ",") + *text;
  }
  return result;
}

const caf::config_value* find_setting(const caf::actor_system_config& cfg,
                                      const std::string& name) {
  return find_in(cfg.content, name);
}

} // namespace causal::detail
