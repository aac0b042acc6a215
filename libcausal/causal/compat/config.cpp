#include "causal/compat/config.hpp"

#include <caf/actor_system_config.hpp>

namespace causal::detail {

namespace {

/// Names a member that CAF 0.17 reserves for subclasses.
struct members : caf::actor_system_config {
  static constexpr auto options = &members::custom_options_;
};

} // namespace

caf::config_option_set& options_of(caf::actor_system_config& cfg) {
  return cfg.*members::options;
}

bool has_option(const caf::actor_system_config& cfg, const std::string& name) {
  return (cfg.*members::options).qualified_name_lookup(name) != nullptr;
}

const caf::config_value* find_setting(const caf::actor_system_config& cfg,
                                      const std::string& name) {
  if (const auto* nested = caf::get_if(&cfg.content, name))
    return nested;
  // On CAF 0.17, `cfg.set` files "a.b.c" under the single key "a.b".
  auto dot = name.rfind('.');
  auto category = cfg.content.find(name.substr(0, dot));
  if (category == cfg.content.end())
    return nullptr;
  const auto* entries = caf::get_if<caf::settings>(&category->second);
  return entries != nullptr ? caf::get_if(entries, name.substr(dot + 1))
                            : nullptr;
}

} // namespace causal::detail
