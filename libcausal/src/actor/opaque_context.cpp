#include "causal/detail/actor/opaque_context.hpp"

#include "compat/message_loop.hpp"
#include "core/actor_scope.hpp"

namespace causal::detail {

opaque_context::run_scope::run_scope(opaque_context& context)
  : scope_(std::in_place, context.get()) {}

opaque_context::run_scope::~run_scope() = default;

opaque_context::monitor_scope::monitor_scope(opaque_context& context,
                                             caf::strong_actor_ptr dead)
  : scope_(std::in_place, context.get(), std::move(dead)) {}

opaque_context::monitor_scope::~monitor_scope() = default;

opaque_context::opaque_context(caf::scheduled_actor& self)
  : context_(std::in_place, self) {}

opaque_context::~opaque_context() = default;

actor_context& opaque_context::get() noexcept {
  return *context_;
}

void opaque_context::constructed(bool lazy) {
  context_->constructed(lazy);
}

void opaque_context::launched(bool lazy) {
  context_->launched(lazy);
}

caf::resumable::resume_result
opaque_context::resume(run_context* context, size_t budget,
                       stamped_mailbox::base_resume base) {
  auto& actor = *context_;
  auto unlocks = actor.lock_if_idle();
  if (!unlocks && !send_scope::is_open_for(actor)) {
    // The mailbox is not blocked, so no sender schedules a parked actor.
    if (!actor.lock_or_park())
      return caf::resumable::awaiting_message;
    unlocks = true;
  }
  activation running{actor, unlocks};
  return stamped_mailbox::run(actor, context, budget, base);
}

caf::mailbox_element* opaque_context::current_element() noexcept {
  auto* current = context_->current();
  return current != nullptr ? &current->element : nullptr;
}

void opaque_context::prepare_exit() {
  context_->prepare_exit();
}

void opaque_context::exit(const caf::error& reason) {
  context_->work().note_exit(get(), reason);
  context_->exit(reason);
}

void opaque_context::leave() {
  context_->leave();
}

const stamp& opaque_context::latest_stamp() {
  return context_->latest_stamp();
}

std::optional<stamp> opaque_context::message_stamp() {
  return context_->message_stamp();
}

const stamp& opaque_context::event(std::string_view label) {
  return context_->event(label);
}

bool opaque_context::enroll(enrollment x) {
  return enrollment_hook::enroll(get(), std::move(x));
}

void opaque_context::declare_channel(const caf::strong_actor_ptr& to) {
  channel_hook::declare(get(), to);
}

void opaque_context::note_promise(const caf::mailbox_element* x) {
  request_tracker::note_promise(get(), x);
}

} // namespace causal::detail
