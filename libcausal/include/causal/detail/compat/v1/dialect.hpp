#pragma once

#include "causal/detail/compat/field.hpp"

#include <caf/all.hpp>
#include <caf/scheduler.hpp>

#include <optional>
#include <string>

#define CAUSAL_ERROR_CODE_ENUM(type) CAF_ERROR_CODE_ENUM(type)

namespace causal::detail {

constexpr const char* caf_line = "1";

inline constexpr char worker_threads_option[] = "caf.scheduler.max-threads";

using run_context = caf::scheduler;

using enqueue_result = bool;

using state_bytes = caf::byte_buffer;

/// Takes the actors that are woken with this as their context.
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

template <class Inspector>
using inspect_result = bool;

template <class Inspector>
inline constexpr bool is_loading = Inspector::is_loading;

template <class Inspector, class T, class... Ts>
bool inspect_fields(Inspector& f, T& x, field<Ts>... fields) {
  return f.object(x).fields(f.field(fields.name, fields.value)...);
}

/// Inspects a value through a stand-in. `get()` makes the stand-in, and
/// `set(stand_in)` returns why it is refused, or an empty string.
template <class Inspector, class Get, class Set>
bool inspect_via(Inspector& f, [[maybe_unused]] Get get,
                 [[maybe_unused]] Set set) {
  if constexpr (Inspector::is_loading) {
    decltype(get()) stand_in{};
    if (!f.apply(stand_in))
      return false;
    auto reason = set(std::move(stand_in));
    if (reason.empty())
      return true;
    f.emplace_error(caf::sec::invalid_argument, std::move(reason));
    return false;
  } else {
    auto stand_in = get();
    return f.apply(stand_in);
  }
}

/// Declares an enum's `inspect`, which writes it as its number.
#define CAUSAL_INSPECT_AS_INTEGER(type)                                        \
  template <class Inspector>                                                   \
  bool inspect(Inspector& f, type& x) {                                        \
    return ::causal::detail::inspect_as_integer(f, x);                         \
  }

template <class Inspector, class Enum>
bool inspect_as_integer(Inspector& f, Enum& x) {
  using integer = std::underlying_type_t<Enum>;
  return inspect_via(
    f, [&x] { return static_cast<integer>(x); },
    [&x](integer value) {
      x = Enum{value};
      return std::string{};
    });
}

template <class T>
std::optional<T> value_as(const caf::config_value& x) {
  if (auto value = caf::get_as<T>(x))
    return std::move(*value);
  return std::nullopt;
}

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
