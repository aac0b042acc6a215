#include "causal/compat/v0/mail_room.hpp"

#include "causal/compat/recycled.hpp"

#include <caf/scheduled_actor.hpp>

#include <typeinfo>

namespace causal::detail {

namespace {

struct sealed_element final : caf::mailbox_element, recycled<sealed_element> {
  sealed_element(caf::mailbox_element_ptr x, envelope&& sealed,
                 actor_tap* receiver)
    : caf::mailbox_element(std::move(x->sender), x->mid, std::move(x->stages)),
      inner(std::move(x)),
      env(std::move(sealed)),
      tap(receiver) {}

  ~sealed_element() override {
    if (env.counted)
      tap->discard(env, *inner);
  }

  caf::type_erased_tuple& content() override { return inner->content(); }

  const caf::type_erased_tuple& content() const override {
    return std::as_const(*inner).content();
  }

  caf::message move_content_to_message() override {
    return inner->move_content_to_message();
  }

  caf::message copy_content_to_message() const override {
    return inner->copy_content_to_message();
  }

  caf::mailbox_element_ptr inner;
  envelope env;
  actor_tap* tap;
};

} // namespace

caf::mailbox_element_ptr mail_room::admit(caf::mailbox_element_ptr x) {
  // Stream traffic has its own queues, and never reaches `consume`.
  if (x->mid.is_stream_message())
    return x;
  auto env = tap_->seal(*x);
  if (env.sent.empty() && !env.share && env.place.line == line_id::none)
    return x;
  return caf::mailbox_element_ptr{
    new sealed_element{std::move(x), std::move(env), tap_}};
}

envelope* mail_room::envelope_of(caf::mailbox_element& x) noexcept {
  if (typeid(x) != typeid(sealed_element))
    return nullptr;
  return &static_cast<sealed_element&>(x).env;
}

void mail_room::for_each(const mail_visitor& visit) {
  auto& mailbox = self_->mailbox();
  if (mailbox.closed())
    return;
  if (!mailbox.blocked())
    mailbox.fetch_more();
  auto visitor = [&visit](bool was_skipped) {
    return [&visit, was_skipped](const caf::mailbox_element& x) {
      envelope blank;
      blank.was_skipped = was_skipped;
      auto* env = envelope_of(const_cast<caf::mailbox_element&>(x));
      visit(env != nullptr ? *env : blank, x);
    };
  };
  auto visit_queue = [&visitor](auto& queue) {
    queue.cache().peek_all(visitor(true));
    queue.peek_all(visitor(false));
  };
  visit_queue(self_->get_urgent_queue());
  visit_queue(self_->get_normal_queue());
}

void mail_room::abandon() {
  for_each([this](envelope& env, const caf::mailbox_element& x) {
    tap_->discard(env, x);
  });
}

} // namespace causal::detail
