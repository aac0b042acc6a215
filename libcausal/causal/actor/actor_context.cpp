// The life and the events of an actor. See attribution.cpp for its sends, and
// passing_cuts.cpp, channels.cpp and restoring.cpp for its part in snapshots,
// sampling.cpp for explanations, queueing.cpp for groups, and observing.cpp
// for traces.

#include "causal/actor/actor_context.hpp"

#include "causal/actor/forwarder.hpp"
#include "causal/actor/remote_actor.hpp"
#include "causal/actor/runtime.hpp"
#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "causal/compat/elements.hpp"
#include "causal/trace/pending_exits.hpp"

namespace causal::detail {

namespace {

actor_context* living_parent() noexcept {
  auto* parent = send_scope::running();
  return parent != nullptr && !parent->entry().retired ? parent : nullptr;
}

std::shared_ptr<runtime> home_of(caf::actor_system& sys) {
  // A child shares its parent's, and spares the process-wide lookup.
  if (auto* parent = living_parent();
      parent != nullptr && &parent->entry().self->home_system() == &sys)
    return parent->home().shared_from_this();
  return runtime::of(sys);
}

/// What the actor calls itself, or else its C++ class if that is the user's.
std::string class_of(const caf::local_actor& x) {
  std::string own = x.name();
  if (own != "scheduled_actor" && own != "user.scheduled-actor")
    return own;
  auto type = readable_name(typeid(x));
  if (type.rfind("causal::", 0) == 0 || type.rfind("caf::", 0) == 0)
    return "actor";
  type = type.substr(0, type.find('<'));
  return type.substr(type.rfind(':') + 1);
}

/// To a cut that seeks work, an actor that ends before it has passed was busy.
/// The news of its end may be a callback, which no cut counts.
void note_late_end(roster& actors, roster_entry& x) {
  auto cut = actors.current();
  auto scope = x.position.colour != cut ? actors.narrow_scope() : nullptr;
  if (!scope || !scope->seeks_work)
    return;
  std::vector<state_record> no_states;
  actor_record rest;
  rest.pending_actions = 1;
  actors.record(x, cut, no_states, rest);
}

} // namespace

void actor_context::wake() {
  dormant_ = false;
  mail_.for_each([this](envelope& env, const auto&) {
    if (!work_.current())
      work_.start_with(env.share.split());
  });
}

actor_context::actor_context(caf::scheduled_actor& actor)
  : roster_entry(actor),
    home_(home_of(actor.home_system())),
    clock_(home_->uid_of(actor), home_->config().clock),
    work_(actor),
    mail_(actor, *this) {
  // It belongs to this restore, however late it gets to enroll.
  held_by_ = home_->offer();
  auto* parent = living_parent();
  auto spawn = parent != nullptr ? parent->emit() : envelope{};
  clock_.receive(spawn.sent, wall_now());
  work_.start_with(std::move(spawn.share));
  constructing_ = std::make_unique<actor_scope>(*this);
  auto inherits = parent != nullptr && parent->home_ == home_;
  home_->actors().join(*this,
                       inherits ? std::optional{spawn.colour} : std::nullopt);
  if (parent != nullptr && parent->owes_trace())
    parent->home_->tracer()->spawn(spawn.sent, actor.id());
  if (auto* trace = home_->tracer()) {
    traced_message_ = std::make_unique<json_line>();
    trace->start(clock_.now(), spawn.sent, colour());
  }
}

actor_context::~actor_context() {
  // All of this is done by now, unless a constructor has thrown.
  constructing_.reset();
  mail_.abandon();
  retire();
}

actor_context* actor_context::of(const caf::strong_actor_ptr& x) noexcept {
  auto* mixin = x ? dynamic_cast<tapped<actor_context>*>(x->get()) : nullptr;
  return mixin != nullptr ? &mixin->causal_tap : nullptr;
}

bool actor_context::may_stamp(const caf::strong_actor_ptr& x) noexcept {
  return of(x) != nullptr || remote_actor::of(x) != nullptr
         || (x && is_forwarder(*x->get()))
         || (x && dynamic_cast<const forwarder*>(x->get()) != nullptr);
}

void actor_context::constructed(bool lazy) {
  if (auto* trace = constructing_ ? home_->tracer() : nullptr)
    trace->name(self->id(), class_of(*self), false);
  constructing_.reset();
  dormant_ = lazy;
  if (lazy)
    work_.finish();
}

verdict actor_context::begin(envelope& env, const caf::mailbox_element& x) {
  work_.finish();
  initialized.store(true, std::memory_order_release);
  check_cut({&env, &x});
  if (env.colour < colour())
    catch_message(env, x);
  current_counted_ = std::exchange(env.counted, false);
  if (current_counted_)
    count_received(env, 1);
  current_ = &env;
  current_sender_ = x.sender.get();
  receive_
    = env.sent.empty() && may_be_void(x) ? receive::due_if_used : receive::due;
  work_.begin(env.share, x.mid);
  sign.hang(work_.current().key(),
            x.mid.is_request() && x.sender
              ? home_->key_of(*x.sender, request_of(x.mid))
              : request_key{});
  if (traced_message_)
    trace_arrival(x);
  return env.place.line == line_id::none ? verdict::offer : check_line(x);
}

void actor_context::end(outcome result) {
  if (current_ == nullptr)
    return;
  if (result == outcome::skipped) {
    current_->counted = current_counted_;
    current_->was_skipped = true;
    if (current_counted_)
      count_received(*current_, -1);
    work_.skipped();
  } else {
    if (result == outcome::handled && receive_ == receive::due)
      settle_receive();
    if (current_->place.line != line_id::none)
      lines_->advance(current_->place.line);
    work_.consumed();
  }
  receive_ = receive::done;
  current_ = nullptr;
}

void actor_context::adopt(envelope env) {
  if (current_ == nullptr || receive_ == receive::done)
    return;
  *current_ = std::move(env);
  work_.begin(current_->share, caf::make_message_id());
  sign.work = work_.current().key();
}

void actor_context::prepare_exit() {
  if (exited_ || has_ended(*self))
    return;
  settle_receive();
  if (traced_message_ && !at_exit_)
    home_->shared<pending_exits>().add();
  at_exit_ = std::make_unique<event_clock>(clock_);
  at_exit_->tick(wall_now());
}

void actor_context::exit(const caf::error& reason) {
  if (exited_)
    return;
  settle_receive();
  prepare_exit();
  // Without a prepared exit, the system is shutting down.
  if (at_exit_ && at_exit_->now().lamport() > clock_.now().lamport())
    clock_ = *at_exit_;
  else
    clock_.tick(wall_now());
  exited_ = true;
  if (auto* trace = home_->tracer())
    trace->exit(clock_.now(), reason);
  if (traced_message_ && at_exit_)
    home_->shared<pending_exits>().remove();
}

void actor_context::retire() {
  if (retired.exchange(true))
    return;
  current_ = nullptr;
  receive_ = receive::done;
  if (lines_)
    lines_->close_at_exit();
  if (has_timers)
    home_->timers().drop_all_for(*this);
  note_late_end(home_->actors(), *this);
  home_->actors().leave(*this);
  work_.clear();
}

const stamp& actor_context::latest_stamp() {
  settle_receive();
  return clock_.now();
}

std::optional<stamp> actor_context::message_stamp() const {
  if (current_ == nullptr || current_->sent.empty())
    return std::nullopt;
  return current_->sent;
}

const stamp& actor_context::event(std::string_view label) {
  settle_receive();
  tick(wall_now());
  if (auto* trace = home_->tracer())
    trace->local(clock_.now(), label);
  log(log_level::trace, [&] {
    return "event " + in_quotes(std::string{label}) + " at "
           + to_string(clock_.now());
  });
  return clock_.now();
}

} // namespace causal::detail
