#pragma once

#include "causal/detail/compat/field.hpp"

#include <caf/all.hpp>

#include <optional>
#include <string>
#include <vector>

#define CAUSAL_ERROR_CODE_ENUM(type) CAF_ERROR_CODE_ENUM(type, "causal")

namespace causal::detail {

constexpr const char* caf_line = "0.17";

inline constexpr char worker_threads_option[] = "scheduler.max-threads";

using run_context = caf::execution_unit;

using enqueue_result = void;

using state_bytes = std::vector<char>;

/// Takes the actors that are woken with this as their context.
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

template <class Inspector>
using inspect_result = typename Inspector::result_type;

template <class Inspector>
inline constexpr bool is_loading = !Inspector::reads_state;

template <class Inspector, class T, class... Ts>
inspect_result<Inspector> inspect_fields(Inspector& f, T&,
                                         field<Ts>... fields) {
  return f(fields.value...);
}

/// Inspects a value through a stand-in. `get()` makes the stand-in, and
/// `set(stand_in)` returns why it is refused, or an empty string.
template <class Inspector, class Get, class Set>
inspect_result<Inspector> inspect_via(Inspector& f, Get get, Set set) {
  decltype(get()) stand_in{};
  if constexpr (Inspector::reads_state)
    stand_in = get();
  auto load = [&]() -> caf::error {
    if (auto reason = set(std::move(stand_in)); !reason.empty())
      return make_error(caf::sec::invalid_argument, std::move(reason));
    return caf::none;
  };
  return f(stand_in, caf::meta::load_callback(load));
}

/// This line writes an enum as its number by itself.
#define CAUSAL_INSPECT_AS_INTEGER(type)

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
