#pragma once

#include "causal/detail/compat/dialect.hpp"
#include "causal/detail/compat/v0/stamped_mailbox.hpp"

#include <optional>
#include <string>

namespace causal::detail {

constexpr const char* caf_line = "0.17";

using enqueue_result = void;

/// The lock-free stack on which messages arrive in a mailbox.
using bare_inbox = caf::scheduled_actor::mailbox_type::lifo_inbox_type;

/// A scheduler of the library's own. An actor that is woken with this as its
/// context goes to `push`.
class job_queue : public caf::execution_unit {
public:
  explicit job_queue(caf::actor_system& sys) : caf::execution_unit(&sys) {}

  /// Takes over one reference to `job`.
  virtual void push(caf::resumable* job) = 0;

  void exec_later(caf::resumable* job) final { push(job); }
};

/// Lets `Ts` travel in local messages, which needs no preparation on this line.
template <class... Ts>
bool register_types() noexcept {
  return true;
}

/// Lets messages that hold `Ts` be serialized.
template <class... Ts>
void announce_types(caf::actor_system_config& cfg) {
  (cfg.add_message_type<Ts>(caf::type_name<Ts>::value), ...);
}

/// Returns none if `x` cannot be read as a `T`.
template <class T>
std::optional<T> value_as(const caf::config_value& x) {
  // The INI parser reads an unquoted or single-quoted word as an atom.
  if constexpr (std::is_same_v<T, std::string>)
    if (auto word = caf::get_if<caf::atom_value>(&x))
      return to_string(*word);
  if (auto value = caf::get_if<T>(&x))
    return *value;
  return std::nullopt;
}

/// Adds an `option` (see config.hpp) with its check of values.
template <const auto& Option>
void add_checked_option(caf::config_option_set& options, caf::settings&) {
  using value_type = typename std::decay_t<decltype(Option)>::value_type;
  static const auto type = [] {
    auto result = *caf::detail::option_meta_state_instance<value_type>();
    // The INI parser drops a refused value in silence. So any value is let in,
    // and refused when it is read.
    result.check = [](const caf::config_value&) { return caf::error{}; };
    result.parse = [](void*, caf::string_view text) {
      auto x = caf::detail::parse_impl_delegate<value_type>(nullptr, text);
      if (x && !Option.read(*x))
        x = make_error(caf::sec::invalid_argument);
      return x;
    };
    return result;
  }();
  options.add({std::string{Option.category}, std::string{Option.name},
               std::string{Option.help}, &type});
  // The command line splits a name at its last dot, and `cfg.set` at its first.
  auto name = Option.full_name();
  if (auto dot = name.find('.'); dot != name.rfind('.'))
    options.add({name.substr(0, dot), name.substr(dot + 1),
                 std::string{Option.help}, &type});
}

} // namespace causal::detail
