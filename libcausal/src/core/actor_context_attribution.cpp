// Decides whose send a message is, and makes its envelope.

#include "compat/elements.hpp"
#include "core/actor_context.hpp"
#include "core/actor_scope.hpp"
#include "core/remote_actor.hpp"

namespace causal::detail {

namespace {

/// If `x` is CAF's news that an actor other than `running` has ended, returns
/// that actor, or null if nothing is left of it.
std::optional<caf::strong_actor_ptr>
subject_of_exit_notice(const caf::mailbox_element& x,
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

inline bool actor_context::sends_plainly(const caf::mailbox_element& x,
                                         const runtime& to) const noexcept {
  return x.sender.get() == caf::actor_control_block::from(&self())
         && home_.get() == &to && stage_ == life::running && !has_ended(self())
         && !work_.current() && !observers_.is_active()
         && !channels_.has_declared();
}

[[gnu::flatten]] void actor_context::seal_in_mailbox(caf::mailbox_element& x) {
  auto* scope = send_scope::innermost();
  if (scope == nullptr || !scope->is_activation()
      || !scope->actor().sends_plainly(x, *home_))
    return seal_in_general(x);
  auto& sender = scope->actor();
  auto wall = sender.wall_now();
  if (std::exchange(sender.receive_, receive::done) == receive::done) {
    sender.clock_.tick(wall);
  } else {
    // With nothing in between, the compiler makes one step of the two events.
    const auto& cause = sender.current_->env;
    sender.clock_.receive(cause.sent, wall, cause.ahead);
    sender.clock_.tick(wall);
    sender.prune_vector();
    if (home_->meters().wants_vector(wall))
      home_->meters().sample_vector(sender.clock_.now(), wall);
  }
  const auto& sent = sender.clock_.now();
  auto node = std::make_unique<envelope_node>(sent, sender.colour());
  sender.cuts_.count_sent(node->env, false);
  static_cast<activation*>(scope)->bursts().attach(x, std::move(node));
  if (!x.mid.is_async())
    request_tracker::note_handover(x, *self().ctrl());
}

[[gnu::noinline]] void actor_context::seal_in_general(caf::mailbox_element& x) {
  auto node = std::make_unique<envelope_node>(*this, x);
  for (auto* scope = send_scope::innermost(); scope != nullptr;
       scope = scope->outer())
    if (scope->is_activation())
      return static_cast<activation*>(scope)->bursts().attach(x,
                                                              std::move(node));
  envelope_node::attach(x, std::move(node));
}

envelope actor_context::seal(const caf::mailbox_element& x) {
  auto* receiver = caf::actor_control_block::from(&self());
  auto env = seal_for(*home_, x, receiver);
  if (env.channel != channel_id::none)
    channel_hook::admit(*this, env);
  if (x.mid.is_request() || x.mid.is_response())
    request_tracker::note_handover(x, *receiver);
  return env;
}

envelope actor_context::seal_for(runtime& to, const caf::mailbox_element& x,
                                 const caf::actor_control_block* receiver) {
  auto* scope = send_scope::innermost();
  auto* sender = send_scope::running();
  auto env = scope != nullptr ? scope->seal(to, x) : seal_outside_input(to, x);
  if (sender != nullptr && sender->observers_.is_active())
    sender->observers_.sent(*sender, env.sent, x, receiver);
  return env;
}

[[gnu::noinline]] envelope
actor_context::seal_outside_input(runtime& to, const caf::mailbox_element& x) {
  auto dead = subject_of_exit_notice(x, nullptr);
  return dead ? exit_envelope(*dead, to, nullptr) : envelope{};
}

// Each send that uses a service comes through here, so `emit` is inlined.
[[gnu::flatten]] envelope actor_scope::seal(runtime& to,
                                            const caf::mailbox_element& x) {
  auto& running = actor();
  if (running.has_left_.load(std::memory_order_relaxed))
    return {};
  if (x.sender.get() == caf::actor_control_block::from(&running.self()))
    return running.send_to(to);
  return running.attribute(x, to);
}

[[gnu::noinline]] envelope
actor_context::attribute(const caf::mailbox_element& x, runtime& to) {
  if (may_be_void(x))
    return {};
  // A message that seems to come from another actor's code is a delegation
  // after all if the actor that it names has sent the current message, or has
  // the mixin and so would have opened a scope of its own.
  auto has_sent_current
    = current_ != nullptr && x.sender.get() == current_->sender;
  if (is_from_nested_actor(x, self())
      && !(x.sender && (has_sent_current || of(x.sender))))
    return {};
  if (auto dead = subject_of_exit_notice(x, self().ctrl()))
    return exit_envelope(*dead, to, this);
  // No snapshot could save a closure, so no cut counts one.
  if (is_callback(x))
    return emit();
  // A response from nobody is a bounce. It is this actor's own only if it is
  // closing its mailbox.
  if (x.mid.is_response() && !x.sender && !has_exited())
    return {};
  // What is left is anonymous, delegated, or the answer to another's promise.
  return send_to(to);
}

envelope exit_notice_scope::seal(runtime& to, const caf::mailbox_element&) {
  auto env = actor_context::exit_envelope(dead_, to, nullptr);
  env.share = actor().work().current().split();
  return env;
}

envelope actor_context::emit() {
  auto wall = wall_now();
  if (receive_ != receive::done)
    count_receive(wall);
  if (has_ended(self()))
    exit(self().fail_state());
  auto is_event = !has_exited();
  observers_.expect_send(is_event);
  if (is_event)
    tick(wall);
  return {clock_.now(), name(), work_.current().split(), colour()};
}

envelope actor_context::send_to(const runtime& to) {
  auto env = emit();
  if (&to == home_.get())
    cuts_.count_sent(env, channels_.has_declared());
  return env;
}

envelope actor_context::exit_envelope(const caf::strong_actor_ptr& dead,
                                      runtime& to, actor_context* asker) {
  envelope env;
  const auto* source = of(dead);
  if (source != nullptr)
    source->cold_.synchronize();
  if (source != nullptr && !source->cold().at_exit.empty()) {
    env = {source->cold().at_exit, source->name(), {}, source->colour()};
  } else if (const auto* proxy = remote_actor::of(dead);
             proxy != nullptr && has_ended(*dead->get())
             && proxy->exit_envelope) {
    const auto& told = *proxy->exit_envelope;
    env = {told.sent, told.sender_name, {}, told.colour};
    env.ahead = told.ahead;
  }
  if (asker == nullptr)
    return env;
  env.share = asker->work_.current().split();
  if (!env.sent.empty() && asker->home_.get() == &to
      && dead->home_system == &to.system()) {
    env.colour = std::max(env.colour, asker->colour());
    to.cuts().count(env);
  }
  return env;
}

void actor_context::divert(delayed_message& x) {
  if (has_left_ || !may_stamp(x.receiver))
    return;
  auto env = emit();
  observers_.sent(*this, env.sent, x.content, x.receiver.get());
  if (x.receiver->home_system == &self().home_system())
    cuts_.count_sent(env, channels_.has_declared());
  channel_hook::resolve(*this, env, x.receiver.get());
  if (!x.sender)
    x.sender = self().address();
  timer::divert(home_, std::move(env), x);
}

std::shared_ptr<callback_ticket>
actor_context::issue_ticket(const caf::strong_actor_ptr& target,
                            caf::actor_clock::time_point due) {
  if (has_left_ || of(target) == nullptr)
    return nullptr;
  auto env = emit();
  observers_.sent_callback(*this, env.sent, target.get());
  return timer::make(home_, std::move(env), {target, {}, true, due});
}

void actor_context::note_timeout(const caf::abstract_actor& requester,
                                 caf::message_id id,
                                 caf::actor_clock::time_point due) {
  if (&requester == &self())
    request_tracker::of(*this).add_timeout(self(), request_of(id), due,
                                           status_.since);
}

} // namespace causal::detail
