#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <caf/all.hpp>

#include <utility>

namespace causal::detail {

template <class Self, class... Ts>
auto mail(Self* self, Ts&&... xs) {
  return self->mail(std::forward<Ts>(xs)...);
}

/// CAF's builder for delayed messages, which first shows each to the actor's
/// tap.
template <caf::message_priority Priority, class Trait, class... Ts>
class [[nodiscard]] tapped_scheduled_mail
  : public caf::event_based_scheduled_mail_t<Priority, Trait, Ts...> {
public:
  using super = caf::event_based_scheduled_mail_t<Priority, Trait, Ts...>;

  tapped_scheduled_mail(caf::abstract_scheduled_actor* self, actor_tap* tap,
                        caf::message&& content,
                        caf::actor_clock::time_point due)
    : super(self, std::move(content), due), tap_(tap) {}

  template <class Handle, class Ref = caf::strong_ref_t, class... SelfRef>
  caf::disposable send(const Handle& to, Ref ref = {}, SelfRef... self_ref) && {
    auto via = divert<Ref>(to, false);
    return std::move(*this).super::send(via, ref, self_ref...);
  }

  template <class Handle, class Ref = caf::strong_ref_t, class... SelfRef>
  [[nodiscard]] auto delegate(const Handle& to, Ref ref = {},
                              SelfRef... self_ref) && {
    auto via = divert<Ref>(
      to, this->self_->current_message_id().is_request(),
      caf::actor_cast<caf::actor_addr>(this->self_->current_sender()));
    return std::move(*this).super::delegate(via, ref, self_ref...);
  }

  template <class Handle, class Ref = caf::strong_ref_t, class... SelfRef>
  [[nodiscard]] auto request(const Handle& to, caf::timespan timeout,
                             Ref ref = {}, SelfRef... self_ref) && {
    auto via = divert<Ref>(to, true);
    return std::move(*this).super::request(via, timeout, ref, self_ref...);
  }

private:
  /// Returns a handle of the receiver's type, so CAF still checks the message.
  template <class Ref, class Handle>
  auto divert(const Handle& to, bool is_request,
              std::optional<caf::actor_addr> sender = {}) {
    using signatures = caf::detail::signatures_of_t<Handle>;
    delayed_message x{caf::actor_cast<caf::strong_actor_ptr>(to),
                      std::move(this->content_),
                      std::is_same_v<Ref, caf::weak_ref_t>,
                      this->timeout_,
                      Priority == caf::message_priority::high,
                      std::move(sender),
                      is_request};
    if (x.receiver)
      tap_->divert(x);
    this->content_ = std::move(x.content);
    return caf::actor_cast<decltype(handle_for(signatures{}))>(x.receiver);
  }

  static caf::actor handle_for(caf::none_t);

  template <class... Sigs>
  static caf::typed_actor<Sigs...> handle_for(caf::type_list<Sigs...>);

  actor_tap* tap_;
};

/// CAF's builder for messages. A test fixture keeps its own clock, so there
/// this is the only place where a delayed message can get its stamp.
template <caf::message_priority Priority, class Trait, class... Ts>
class [[nodiscard]] tapped_mail
  : public caf::event_based_mail_t<Priority, Trait, Ts...> {
public:
  using super = caf::event_based_mail_t<Priority, Trait, Ts...>;

  tapped_mail(caf::abstract_scheduled_actor* self, actor_tap* tap,
              caf::message&& content)
    : super(self, std::move(content)), tap_(tap) {}

  auto urgent() && {
    return tapped_mail<caf::message_priority::high, Trait, Ts...>{
      sender(), tap_, std::move(this->content_)};
  }

  auto schedule(caf::actor_clock::time_point due) && {
    return tapped_scheduled_mail<Priority, Trait, Ts...>{
      sender(), tap_, std::move(this->content_), due};
  }

  auto delay(caf::actor_clock::duration_type wait) && {
    auto due = sender()->clock().now() + wait;
    return std::move(*this).schedule(due);
  }

private:
  caf::abstract_scheduled_actor* sender() const noexcept {
    return static_cast<caf::abstract_scheduled_actor*>(this->self_);
  }

  actor_tap* tap_;
};

/// Maps one of CAF's builders to the one that taps it.
template <caf::message_priority Priority, class Trait, class... Ts>
tapped_mail<Priority, Trait, Ts...>
tapped_mail_for(const caf::event_based_mail_t<Priority, Trait, Ts...>&);

} // namespace causal::detail
