#pragma once

#include "compat/config.hpp"

#include <optional>
#include <string>
#include <vector>

namespace causal::detail {

/// An `option` of any type, for lists of options.
struct option_entry {
  std::string name;

  void (*add_to)(caf::actor_system_config&);

  /// Says why the value is refused, or returns an empty string.
  std::string (*check)(const caf::config_value&);
};

template <const auto& Option>
std::string check_option(const caf::config_value& x) {
  return Option.read(x) ? std::string{} : Option.refusal(x);
}

template <const auto&... Options>
std::vector<option_entry> entries_for() {
  return {{Options.full_name(), add_option<Options>, check_option<Options>}...};
}

/// Returns none if the option is not set, or has a value that it refuses.
template <class T>
std::optional<T> value_of(const caf::actor_system_config& cfg,
                          const option<T>& which) {
  const auto* setting = find_setting(cfg, which.full_name());
  return setting != nullptr ? which.read(*setting) : std::nullopt;
}

constexpr option<caf::timespan>
duration_option(const char* category, const char* name, const char* help) {
  return {category, name, help, "a duration above zero and below a year",
          [](const caf::timespan& x) {
            return x.count() > 0 && x < std::chrono::hours{24 * 365};
          }};
}

} // namespace causal::detail
