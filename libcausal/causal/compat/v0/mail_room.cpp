#include "causal/compat/v0/mail_room.hpp"

#include "causal/clock/block_pool.hpp"

#include <caf/scheduled_actor.hpp>

#include <typeinfo>

namespace causal::detail {

namespace {

struct sealed_element final : caf::mailbox_element, pooled<sealed_element> {
  sealed_element(caf::mailbox_element_ptr x, actor_tap& receiver)
    : inner(std::move(x)), env(receiver.seal(*inner)), tap(&receiver) {}

  ~sealed_element() override {
    if (env.counted && inner)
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
  auto sealed = std::make_unique<sealed_element>(std::move(x), *this);
  auto& env = sealed->env;
  if (env.sent.empty() && !env.share && env.place.line == line_id::none)
    return std::move(sealed->inner);
  sealed->sender = std::move(sealed->inner->sender);
  sealed->mid = sealed->inner->mid;
  sealed->stages = std::move(sealed->inner->stages);
  return caf::mailbox_element_ptr{sealed.release()};
}

envelope* mail_room::envelope_of(caf::mailbox_element& x) noexcept {
  if (typeid(x) != typeid(sealed_element))
    return nullptr;
  return &static_cast<sealed_element&>(x).env;
}

void mail_room::for_each_message(const mail_visitor& visit) {
  auto& mailbox = actor_->mailbox();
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
  visit_queue(actor_->get_urgent_queue());
  visit_queue(actor_->get_normal_queue());
}

void mail_room::abandon_mailbox() {
  for_each_message(
    [this](envelope& env, const caf::mailbox_element& x) { discard(env, x); });
}

} // namespace causal::detail
