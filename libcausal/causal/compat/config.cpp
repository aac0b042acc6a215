#include "causal/compat/config.hpp"

#include <caf/actor_system_config.hpp>

namespace causal::detail {

namespace {

/// Names a member that CAF 0.17 reserves for subclasses.
struct members : caf::actor_system_config {
  static constexpr auto options = &members::custom_options_;
};

const caf::config_value* entry_of(const caf::settings& xs,
                                  const std::string& key) {
  auto at = xs.find(key);
  return at != xs.end() ? &at->second : nullptr;
}

} // namespace

caf::config_option_set& options_of(caf::actor_system_config& cfg) {
  return cfg.*members::options;
}

bool has_option(const caf::actor_system_config& cfg, const std::string& name) {
  return (cfg.*members::options).qualified_name_lookup(name) != nullptr;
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
  if (const auto* nested = caf::get_if(&cfg.content, name))
    return nested;
  // CAF 0.17 files "a.b.c" as "b.c" in "a" if it comes from `cfg.set`, and as
  // "c" in "a.b" if it comes from an INI file.
  for (auto dot : {name.find('.'), name.rfind('.')})
    if (const auto* category = entry_of(cfg.content, name.substr(0, dot)))
      if (const auto* entries = caf::get_if<caf::settings>(category))
        if (const auto* found = entry_of(*entries, name.substr(dot + 1)))
          return found;
  return nullptr;
}

} // namespace causal::detail
