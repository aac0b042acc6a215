#include "compat/restored_request.hpp"

#include "compat/elements.hpp"

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

namespace causal::detail {

namespace {

/// Names members that CAF reserves for subclasses.
struct members : caf::scheduled_actor {
  static constexpr auto on_unexpected = &members::default_handler_;
  static constexpr auto on_error = &members::error_handler_;
};

/// The function that `f` holds, or null if that is a closure.
template <class Signature>
Signature* function_in(const std::function<Signature>& f) noexcept {
  auto* const* held = f.template target<Signature*>();
  return held != nullptr ? *held : nullptr;
}

/// The handlers that an actor starts with. They are read from a sample actor,
/// since CAF's shared library may use another address for its function than the
/// one that this library gets for the name.
struct default_handlers {
  struct sample : caf::event_based_actor {
    sample(caf::actor_config& cfg, default_handlers* result)
      : event_based_actor(cfg) {
      *result = {default_handler_, error_handler_};
    }
  };

  static const default_handlers& get(caf::actor_system& sys) {
    static const auto instance = [&sys] {
      default_handlers result;
      sys.spawn<sample, caf::hidden + caf::lazy_init>(&result);
      return result;
    }();
    return instance;
  }

  caf::scheduled_actor::default_handler on_unexpected;
  caf::scheduled_actor::error_handler on_error;
};

/// Serves as the default handler and as the error handler.
struct reporting_handler {
  void operator()(caf::scheduled_actor* self, caf::error& x) const {
    report(*self, to_string(x));
  }

  template <class Content>
  caf::message operator()(caf::scheduled_actor* self, Content&) const {
    report(*self, to_string(copy_content(*self->current_mailbox_element())));
    return {};
  }

  unhandled_reporter report;
};

template <class Handler>
void replace(Handler& x, const Handler& defaults, unhandled_reporter report) {
  if (function_in(x) != nullptr && function_in(x) == function_in(defaults))
    x = reporting_handler{report};
}

template <class Handler>
void put_back(Handler& x, const Handler& defaults) {
  if (x.template target<reporting_handler>() != nullptr)
    x = defaults;
}

caf::message_id message_id_of(request_id id, bool is_urgent) noexcept {
  auto plain = caf::make_message_id(is_urgent ? caf::message_priority::high
                                              : caf::message_priority::normal);
  return caf::message_id{plain.integer_value() | static_cast<uint64_t>(id)};
}

} // namespace

caf::message_id restored_request_id(bool is_urgent) noexcept {
  return message_id_of(restored_request, is_urgent);
}

void begin_as_ordinary(caf::scheduled_actor& self, caf::mailbox_element& x,
                       unhandled_reporter report) {
  const auto& defaults = default_handlers::get(self.home_system());
  replace(self.*members::on_unexpected, defaults.on_unexpected, report);
  replace(self.*members::on_error, defaults.on_error, report);
  // If it were marked as answered, CAF would refuse to delegate it.
  x.mid = message_id_of(unawaited_request, x.mid.is_urgent_message());
}

void end_as_ordinary(caf::scheduled_actor& self, caf::mailbox_element& x) {
  const auto& defaults = default_handlers::get(self.home_system());
  put_back(self.*members::on_unexpected, defaults.on_unexpected);
  put_back(self.*members::on_error, defaults.on_error);
  x.mid = restored_request_id(x.mid.is_urgent_message()).response_id();
}

} // namespace causal::detail
