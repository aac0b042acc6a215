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

/// The handlers that an actor starts with. Their names would not do: a shared
/// library may know a function of its own by another address than we do.
struct stock_handlers {
  struct sample : caf::event_based_actor {
    sample(caf::actor_config& cfg, stock_handlers* result)
      : event_based_actor(cfg) {
      *result = {default_handler_, error_handler_};
    }
  };

  static const stock_handlers& get(caf::actor_system& sys) {
    static const auto instance = [&sys] {
      stock_handlers result;
      sys.spawn<sample, caf::hidden + caf::lazy_init>(&result);
      return result;
    }();
    return instance;
  }

  caf::scheduled_actor::default_handler on_unexpected;
  caf::scheduled_actor::error_handler on_error;
};

/// Serves as either handler.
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
void replace(Handler& x, const Handler& stock, unhandled_reporter report) {
  if (function_in(x) != nullptr && function_in(x) == function_in(stock))
    x = reporting_handler{report};
}

template <class Handler>
void put_back(Handler& x, const Handler& stock) {
  if (x.template target<reporting_handler>() != nullptr)
    x = stock;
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
  const auto& stock = stock_handlers::get(self.home_system());
  replace(self.*members::on_unexpected, stock.on_unexpected, report);
  replace(self.*members::on_error, stock.on_error, report);
  // If it were marked as answered, CAF would refuse to delegate it.
  x.mid = message_id_of(unawaited_request, x.mid.is_urgent_message());
}

void end_as_ordinary(caf::scheduled_actor& self, caf::mailbox_element& x) {
  const auto& stock = stock_handlers::get(self.home_system());
  put_back(self.*members::on_unexpected, stock.on_unexpected);
  put_back(self.*members::on_error, stock.on_error);
  x.mid = restored_request_id(x.mid.is_urgent_message()).response_id();
}

} // namespace causal::detail
