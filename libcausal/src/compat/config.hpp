#pragma once

// Options, as far as both CAF lines agree on them.

#include "compat/caf_line.hpp"

#include <optional>
#include <set>
#include <string>

namespace causal::detail {

caf::config_option_set& options_of(caf::actor_system_config& cfg);

bool has_option(const caf::actor_system_config& cfg, const std::string& name);

/// The dotted names of all options of `cfg`, as its content has them.
std::set<std::string> declared_options(const caf::actor_system_config& cfg);

/// Returns the value of the option `name`, or null if it is not set.
const caf::config_value* find_setting(const caf::actor_system_config& cfg,
                                      const std::string& name);

/// Reads a string, a number, or a list of them, which gets commas in between.
std::optional<std::string> text_of(const caf::config_value& x);

/// Describes one option.
template <class T>
struct option {
  using value_type = T;

  const char* category;
  const char* name;
  const char* help;
  /// Says in words which values `accepts` takes.
  const char* expected;
  bool (*accepts)(const T&);

  std::string full_name() const { return std::string{category} + '.' + name; }

  std::optional<T> read(const caf::config_value& x) const {
    std::optional<T> value;
    if constexpr (std::is_same_v<T, std::string>)
      value = text_of(x);
    else
      value = value_as<T>(x);
    return value && accepts(*value) ? value : std::nullopt;
  }

  std::string refusal(const caf::config_value& x) const {
    return full_name() + " must be " + expected + ", not " + to_string(x);
  }
};

/// Adds an option whose bad values CAF refuses on the command line.
template <const auto& Option>
void add_option(caf::actor_system_config& cfg) {
  add_checked_option<Option>(options_of(cfg), cfg.content);
}

} // namespace causal::detail
