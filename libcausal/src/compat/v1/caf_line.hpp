#pragma once

#include "causal/detail/compat/dialect.hpp"
#include "causal/detail/compat/v1/stamped_mailbox.hpp"

#include <caf/intrusive/lifo_inbox.hpp>
#include <caf/scheduler.hpp>

#include <optional>
#include <string>

namespace causal::detail {

constexpr const char* caf_line = "1";

using enqueue_result = bool;

/// The lock-free stack on which messages arrive in a mailbox.
using bare_inbox = caf::intrusive::lifo_inbox<caf::mailbox_element>;

/// A scheduler of the library's own. An actor that is woken with this as its
/// context goes to `push`.
class job_queue : public caf::scheduler {
public:
  explicit job_queue(caf::actor_system&) {}

  /// Takes over one reference to `job`.
  virtual void push(caf::resumable* job) = 0;

  void schedule(caf::resumable* job) final { push(job); }

  void delay(caf::resumable* job) final { push(job); }

private:
  void start() final {}

  void stop() final {}
};

/// Lets `Ts` travel in local messages. CAF crashes on a message of an unknown
/// type, so this runs before `main`: then even a program that has forgotten
/// `causal::init` can be told so.
template <class... Ts>
bool register_types() noexcept {
  static_assert(((caf::type_id_v<Ts> >= caf::detail::net_module_end) && ...),
                "this CAF uses the type IDs that libcausal has chosen");
  // An error holds a message too.
  caf::core::init_global_meta_objects();
  auto add = [](caf::type_id_t id, const caf::detail::meta_object& meta) {
    caf::detail::set_global_meta_objects(id, caf::make_span(&meta, 1));
  };
  (add(caf::type_id_v<Ts>,
       caf::detail::make_meta_object<Ts>(caf::type_name_v<Ts>)),
   ...);
  return true;
}

/// Lets messages that hold `Ts` be serialized, as `register_types` already has.
template <class... Ts>
void announce_types(caf::actor_system_config&) {}

/// Returns none if `x` cannot be read as a `T`.
template <class T>
std::optional<T> value_as(const caf::config_value& x) {
  if (auto value = caf::get_as<T>(x))
    return std::move(*value);
  return std::nullopt;
}

/// Adds an `option` (see config.hpp) with its check of values.
template <const auto& Option>
void add_checked_option(caf::config_option_set& options,
                        caf::settings& content) {
  using value_type = typename std::decay_t<decltype(Option)>::value_type;
  static const auto type = [] {
    auto result = *caf::detail::option_meta_state_instance<value_type>();
    result.get = [](const void*) { return caf::config_value{}; };
    result.sync = [](void* settings, caf::config_value& x) -> caf::error {
      if (auto value = Option.read(x))
        return x.assign(*value);
      // The file parser drops a refused value in silence. So it is kept, to be
      // refused again when it is read.
      caf::put(*static_cast<caf::settings*>(settings), Option.full_name(), x);
      return caf::make_error(caf::sec::invalid_argument, Option.refusal(x));
    };
    return result;
  }();
  options.add({Option.category, Option.name, Option.help, &type, &content});
}

} // namespace causal::detail
