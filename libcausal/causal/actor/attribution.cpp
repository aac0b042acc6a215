// Decides whose send a message is, and makes its envelope.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/runtime.hpp"
#include "causal/actor/timer.hpp"
#include "causal/compat/elements.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// If `x` is CAF's news that an actor other than `running` has ended, returns
/// that actor, or null if nothing is left of it.
std::optional<caf::strong_actor_ptr>
subject_of_obituary(const caf::mailbox_element& x,
                    const caf::actor_control_block* running) {
  caf::actor_addr subject;
  if (const auto* down = sole_value<caf::down_msg>(x))
    subject = down->source;
  else if (const auto* exit = sole_value<caf::exit_msg>(x))
    subject = exit->source;
  else if (x.mid.is_response() && is_broken_promise(x))
    subject = caf::actor_cast<caf::actor_addr>(x.sender);
  if (!subject || subject.get() == running)
    return std::nullopt;
  auto actor = caf::actor_cast<caf::strong_actor_ptr>(subject);
  if (actor && !has_ended(*actor->get()))
    return std::nullopt;
  return actor;
}

} // namespace

envelope actor_context::seal(const caf::mailbox_element& x) {
  if (auto* scope = send_scope::innermost())
    return scope->seal(*this, x);
  return seal_outside_input(x);
}

[[gnu::noinline]] envelope
actor_context::seal_outside_input(const caf::mailbox_element& x) {
  auto dead = subject_of_obituary(x, nullptr);
  return dead ? last_words(*dead, *this, nullptr) : envelope{};
}

envelope actor_context::actor_scope::seal(actor_context& receiver,
                                          const caf::mailbox_element& x) {
  auto& running = actor();
  if (running.retired.load(std::memory_order_relaxed))
    return {};
  if (x.sender.get() == caf::actor_control_block::from(running.self))
    return running.send_to(receiver);
  return running.attribute(x, receiver);
}

[[gnu::noinline]] envelope
actor_context::attribute(const caf::mailbox_element& x,
                         const actor_context& receiver) {
  if (may_be_void(x))
    return {};
  // It is a delegation after all if the actor that it names has sent the
  // current message, or has the mixin and so would have opened a scope of its
  // own.
  if (is_from_nested_actor(x, *self)
      && !(x.sender && (x.sender.get() == current_sender_ || of(x.sender))))
    return {};
  if (auto dead = subject_of_obituary(x, self->ctrl()))
    return last_words(*dead, receiver, this);
  // No snapshot could save a closure.
  if (is_callback(x))
    return emit();
  // A response from nobody is a bounce. It is this actor's own only if it is
  // closing its mailbox.
  if (x.mid.is_response() && !x.sender && !exited_)
    return {};
  // What is left is anonymous, delegated, or the answer to another's promise.
  return send_to(receiver);
}

envelope actor_context::obituary_scope::seal(actor_context& receiver,
                                             const caf::mailbox_element&) {
  auto env = last_words(dead_, receiver, nullptr);
  env.share = actor().work_.current().split();
  return env;
}

envelope actor_context::emit() {
  auto wall = coarse_wall_time();
  if (receive_ != receive::done)
    count_receive(wall);
  if (has_ended(*self))
    exit();
  if (!exited_)
    tick(wall);
  return {clock_.now(), name, work_.current().split(), colour()};
}

envelope actor_context::send_to(const actor_context& receiver) {
  auto env = emit();
  env.counted = receiver.home_ == home_;
  position.balance += env.counted ? 1 : 0;
  return env;
}

envelope actor_context::last_words(const caf::strong_actor_ptr& dead,
                                   const actor_context& receiver,
                                   actor_context* asker) {
  envelope env;
  if (asker != nullptr)
    env.share = asker->work_.current().split();
  const auto* source = of(dead);
  if (source == nullptr || !source->at_exit_)
    return env;
  env.sent = source->at_exit_->now();
  if (asker != nullptr && asker->home_ == receiver.home_
      && source->home_ == receiver.home_) {
    env.sender_name = source->name;
    env.colour = std::max(source->colour(), asker->colour());
    receiver.home_->actors().count(env);
  }
  return env;
}

void actor_context::divert(delayed_message& x) {
  if (retired || !may_stamp(x.receiver))
    return;
  auto env = emit();
  env.counted = x.receiver->home_system == &self->home_system();
  position.balance += env.counted ? 1 : 0;
  timer::divert(home_, std::move(env), x);
}

std::shared_ptr<callback_ticket>
actor_context::issue_ticket(const caf::strong_actor_ptr& target) {
  if (retired || of(target) == nullptr)
    return nullptr;
  return timer::make(home_, emit(), {target, {}, true});
}

} // namespace causal::detail
