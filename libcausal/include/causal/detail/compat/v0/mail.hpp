#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <caf/all.hpp>

#include <tuple>
#include <utility>

namespace causal::detail {

/// Puts `x` into CAF's clock, by way of `tap` unless that is null.
void send_at(caf::actor_clock::time_point due, caf::strong_actor_ptr receiver,
             caf::mailbox_element_ptr x, actor_tap* tap);

template <class Handle, class... Ts>
using response_of = caf::response_type<typename Handle::signatures, Ts...>;

/// A message that will be sent at a later time.
template <class Self, caf::message_priority Priority, class... Ts>
class [[nodiscard]] scheduled_mail {
public:
  scheduled_mail(Self* self, actor_tap* tap, caf::message content,
                 caf::actor_clock::time_point due)
    : self_(self), tap_(tap), content_(std::move(content)), due_(due) {}

  template <class Handle>
  void send(const Handle& receiver) && {
    schedule(receiver, self_->ctrl(), caf::make_message_id(Priority));
  }

  /// The timeout counts from the time of sending.
  template <class Handle>
  [[nodiscard]] auto request(const Handle& receiver, caf::timespan timeout) && {
    return std::move(*this).request(receiver, caf::duration{timeout});
  }

  template <class Handle>
  [[nodiscard]] auto request(const Handle& receiver, caf::duration timeout) && {
    auto id = self_->new_request_id(Priority);
    if (!receiver) {
      self_->eq_impl(id.response_id(), self_->ctrl(), self_->context(),
                     make_error(caf::sec::invalid_argument));
    } else if (auto deadline = due_; timeout.valid()) {
      deadline += timeout;
      self_->clock().set_request_timeout(deadline, self_, id.response_id());
    }
    schedule(receiver, self_->ctrl(), id);
    using response = typename response_of<Handle, Ts...>::type;
    constexpr bool blocks = std::is_base_of_v<caf::blocking_actor, Self>;
    return caf::response_handle<Self, response, blocks>{id.response_id(),
                                                        self_};
  }

private:
  template <class Handle>
  void schedule(const Handle& receiver, caf::strong_actor_ptr sender,
                caf::message_id id) {
    static_assert(
      caf::response_type_unbox<caf::signatures_of_t<Handle>,
                               caf::detail::type_list<Ts...>>::valid,
      "the receiver does not accept this message");
    send_at(
      due_, caf::actor_cast<caf::strong_actor_ptr>(receiver),
      caf::make_mailbox_element(std::move(sender), id, {}, std::move(content_)),
      tap_);
  }

  Self* self_;
  actor_tap* tap_;
  caf::message content_;
  caf::actor_clock::time_point due_;
};

/// The actor that `self` is, or is a view of.
template <class Self>
auto* actor_behind(Self* self) noexcept {
  if constexpr (std::is_base_of_v<caf::typed_actor_view_base, Self>)
    return self->internal_ptr();
  else
    return self;
}

/// The builder that `mail(...)` returns, with the interface of CAF 1.x.
template <class Self, caf::message_priority Priority, class... Ts>
class [[nodiscard]] unsent_mail {
public:
  unsent_mail(Self* self, actor_tap* tap, std::tuple<Ts...> values)
    : self_(self), tap_(tap), values_(std::move(values)) {}

  auto urgent() && {
    return unsent_mail<Self, caf::message_priority::high, Ts...>{
      self_, tap_, std::move(values_)};
  }

  auto schedule(caf::actor_clock::time_point due) && {
    auto content
      = unpack([](Ts&&... xs) { return caf::make_message(std::move(xs)...); });
    auto* actor = actor_behind(self_);
    return scheduled_mail<std::decay_t<decltype(*actor)>, Priority, Ts...>{
      actor, tap_, std::move(content), due};
  }

  auto delay(caf::actor_clock::duration_type wait) && {
    return std::move(*this).schedule(self_->clock().now() + wait);
  }

  template <class Handle>
  void send(const Handle& receiver) && {
    unpack([&](Ts&&... xs) {
      self_->template send<Priority>(receiver, std::move(xs)...);
    });
  }

  template <class Handle>
  [[nodiscard]] auto request(const Handle& receiver, caf::timespan timeout) && {
    return std::move(*this).request(receiver, caf::duration{timeout});
  }

  template <class Handle>
  [[nodiscard]] auto request(const Handle& receiver, caf::duration timeout) && {
    return unpack([&](Ts&&... xs) {
      return self_->template request<Priority>(receiver, timeout,
                                               std::move(xs)...);
    });
  }

  template <class Handle>
  [[nodiscard]] auto delegate(const Handle& receiver) && {
    return unpack([&](Ts&&... xs) {
      return self_->template delegate<Priority>(receiver, std::move(xs)...);
    });
  }

private:
  template <class F>
  auto unpack(F f) {
    return std::apply(f, std::move(values_));
  }

  Self* self_;
  actor_tap* tap_;
  std::tuple<Ts...> values_;
};

template <class Self, class... Ts>
auto make_mail(Self* self, actor_tap* tap, Ts&&... xs) {
  using result = unsent_mail<Self, caf::message_priority::normal,
                             caf::detail::strip_and_convert_t<Ts>...>;
  return result{self, tap,
                std::tuple<caf::detail::strip_and_convert_t<Ts>...>{
                  std::forward<Ts>(xs)...}};
}

template <class Self, class... Ts>
auto mail_through(Self* self, int, Ts&&... xs)
  -> decltype(self->mail(std::forward<Ts>(xs)...)) {
  return self->mail(std::forward<Ts>(xs)...);
}

template <class Self, class... Ts>
auto mail_through(Self* self, long, Ts&&... xs) {
  return make_mail(self, nullptr, std::forward<Ts>(xs)...);
}

/// Prefers the actor's own `mail`, which the mixin adds.
template <class Self, class... Ts>
auto mail(Self* self, Ts&&... xs) {
  return mail_through(self, 0, std::forward<Ts>(xs)...);
}

} // namespace causal::detail
