// The life cycle and the clocks of an actor. Its sends are in
// actor_context_attribution.cpp.

#include "core/actor_context.hpp"

#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "causal/detail/actor/object_extent.hpp"
#include "causal/detail/actor/opaque_context.hpp"
#include "compat/elements.hpp"
#include "compat/restored_request.hpp"
#include "compat/system.hpp"
#include "core/actor_scope.hpp"
#include "core/forwarder.hpp"
#include "core/remote_actor.hpp"

namespace causal::detail {

namespace {

actor_context* living_parent() noexcept {
  auto* parent = send_scope::running();
  return parent != nullptr && !parent->has_left() ? parent : nullptr;
}

std::shared_ptr<runtime> home_of(caf::actor_system& sys) {
  // A child shares its parent's, and spares the process-wide lookup.
  if (auto* parent = living_parent();
      parent != nullptr && &parent->self().home_system() == &sys)
    return parent->home().shared_from_this();
  return runtime::of(sys);
}

/// Zero if the constructor of a base class has spawned another causal actor.
uint16_t object_words_of(const caf::abstract_actor& actor) noexcept {
  if (object_extent::first != &actor)
    return 0;
  return static_cast<uint16_t>(
    std::min<size_t>(object_extent::size / sizeof(void*), UINT16_MAX));
}

} // namespace

actor_context::actor_context(caf::scheduled_actor& actor)
  : stamped_mailbox(actor),
    home_(home_of(actor.home_system())),
    object_words_(object_words_of(actor)),
    clock_(home_->uid_of(actor), home_->config().clock) {
  restore_.join_open_restore(*this);
  auto* parent = living_parent();
  auto spawn = parent != nullptr ? parent->emit() : envelope{};
  clock_.receive(spawn.sent, wall_now());
  work_.start_with(actor, std::move(spawn.share));
  auto scope = std::make_unique<actor_scope>(*this);
  auto inherits = parent != nullptr && parent->home_ == home_;
  if (inherits)
    pruned_at_ = parent->pruned_at_;
  if (parent != nullptr)
    prune_vector();
  home_->cuts().join(*this,
                     inherits ? std::optional{spawn.colour} : std::nullopt);
  try {
    if (parent != nullptr)
      parent->observers_.spawned(*parent, spawn.sent, actor.id());
    observers_.started(*this, spawn.sent);
  } catch (...) {
    // The destructor will not run.
    leave();
    throw;
  }
  open_mailbox();
  // The scope lasts until the constructors of all subclasses have run, and is
  // then found again as the innermost.
  static_cast<void>(scope.release()); // NOLINT(bugprone-unused-return-value)
  phase_ = phase::constructing;
}

actor_context::~actor_context() {
  // All of this is done by now, unless a constructor has thrown.
  end_construction();
  abandon_mailbox();
  leave();
}

// -- on any thread ------------------------------------------------------------

actor_context* actor_context::of(const caf::strong_actor_ptr& x) noexcept {
  auto* mixin = x ? dynamic_cast<tapped<opaque_context>*>(x->get()) : nullptr;
  return mixin != nullptr ? &mixin->causal_tap.get() : nullptr;
}

bool actor_context::may_stamp(const caf::strong_actor_ptr& x) noexcept {
  return of(x) != nullptr || remote_actor::of(x) != nullptr
         || (x && is_forwarder(*x->get()))
         || (x && dynamic_cast<const forwarder*>(x->get()) != nullptr);
}

size_t actor_context::pending_callbacks() const {
  return has_timers_ ? home_->timers().count_callbacks_for(*this) : 0;
}

// -- for visitors from other threads ------------------------------------------

bool actor_context::try_lock_or_interrupt() {
  // A flow's consumer stays in one callback for as long as its buffer is
  // refilled, and would never see the interrupt. In this order, whoever gets
  // the lock or the interrupt lets the flow go on.
  withhold_demand();
  if (!lock_.acquire_or_interrupt())
    return false;
  release_demand();
  return true;
}

bool actor_context::lock_or_park() noexcept {
  if (!self().getf(caf::abstract_actor::is_detached_flag))
    return lock_.acquire_or_park();
  lock_.acquire();
  return true;
}

void actor_context::unlock_slowly() {
  using result = actor_lock::release_result;
  auto outcome = result::interrupted;
  while (outcome == result::interrupted) {
    check_for_visitors();
    outcome = lock_.release();
  }
  if (outcome == result::was_parked)
    reschedule(self());
}

bool actor_context::has_member_at(const void* x) const noexcept {
  const caf::abstract_actor* first = &self();
  return reinterpret_cast<uintptr_t>(x) - reinterpret_cast<uintptr_t>(first)
         < object_words_ * sizeof(void*);
}

void actor_context::attend(const offered_message* next) {
  surveys_.answer(*this, next);
  cuts_.attend(*this, next);
  release_demand();
}

// -- the life cycle -----------------------------------------------------------

void actor_context::end_construction() noexcept {
  if (phase_ != phase::constructing)
    return;
  phase_ = phase::has_run;
  delete static_cast<actor_scope*>(send_scope::innermost());
}

void actor_context::constructed(bool lazy) {
  if (phase_ == phase::constructing)
    observers_.constructed(*this);
  end_construction();
  if (!lazy)
    return;
  work_.finish();
  phase_ = phase::dormant;
}

void actor_context::launched(bool lazy) {
  was_launched_ = true;
  // The open cut has not pinned this actor, so it must not stay idle: its
  // parent could pass the cut and then let go of it.
  if (lazy && home_->cuts().waits_for(*this))
    nudge(self());
}

void actor_context::prepare_run() {
  note_run();
  // A lazy actor initializes on behalf of the message that wakes it.
  if (is_dormant()) {
    phase_ = phase::has_run;
    for_each_message([this](envelope& env, const auto&) {
      if (!work_.current())
        work_.start_with(self(), env.share.split());
    });
  }
  if (!is_initialized_.load(std::memory_order_relaxed))
    status_.set(work_.current().key(), {});
}

inline bool
actor_context::receives_plainly(const offered_message& x) const noexcept {
  const auto& env = x.env;
  return x.element.mid.is_async() && !env.sent.empty() && !env.share
         && env.channel == channel_id::none
         && env.position.sequence == sequence_id::none && work_.is_unused()
         && !observers_.is_active() && !lock_.is_interrupted()
         && env.colour == colour() && env.colour == home_->cuts().current();
}

verdict actor_context::begin(offered_message& x) {
  if (!receives_plainly(x))
    return begin_in_general(x);
  is_initialized_.store(true, std::memory_order_release);
  cuts_.begin_plainly(x);
  x.sender = x.element.sender.get();
  current_ = &x;
  receive_ = receive::due;
  status_.set({}, {});
  return verdict::offer;
}

[[gnu::noinline]] verdict
actor_context::begin_in_general(offered_message& next) {
  auto& env = next.env;
  const auto& x = next.element;
  work_.finish();
  is_initialized_.store(true, std::memory_order_release);
  check_for_visitors(&next);
  cuts_.begin(*this, next);
  next.sender = x.sender.get();
  current_ = &next;
  receive_
    = env.sent.empty() && may_be_void(x) ? receive::due_if_used : receive::due;
  work_.begin(self(), env.share, x.mid);
  status_.set(work_.current().key(),
              x.mid.is_request() && x.sender
                ? home_->key_of(*x.sender, request_of(x.mid))
                : request_key{});
  if (observers_.is_active())
    observers_.describe_arrival(*this);
  if (answers_restored_request(x.mid))
    restore_hook::begin_response(*this);
  return env.position.sequence == sequence_id::none
           ? verdict::offer
           : reorder_gate::of(*this).check(*this);
}

void actor_context::end(outcome result) {
  if (current_ == nullptr)
    return;
  if (result == outcome::skipped || receive_ != receive::done
      || !work_.is_unused() || current_->is_restored_response
      || current_->env.position.sequence != sequence_id::none)
    return end_in_general(result);
  current_ = nullptr;
}

[[gnu::noinline]] void actor_context::end_in_general(outcome result) {
  if (current_->is_restored_response)
    restore_hook::end_response(*this);
  if (result == outcome::skipped) {
    current_->env.was_skipped = true;
    cuts_.skipped(*this, *current_);
    work_.skipped();
  } else {
    if (result == outcome::handled && receive_ == receive::due)
      settle_receive();
    if (auto id = current_->env.position.sequence; id != sequence_id::none)
      cold().gate->advance(id);
    work_.consumed();
  }
  receive_ = receive::done;
  current_ = nullptr;
}

void actor_context::prepare_exit() {
  if (has_exited() || has_ended(self()))
    return;
  settle_receive();
  if (stage_ == life::running)
    observers_.expect_exit(*this);
  own_cold().at_exit = clock_.preview(wall_now());
  cold_.synchronize();
  stage_ = life::has_prepared_exit;
}

void actor_context::exit(const caf::error& reason) {
  if (has_exited())
    return;
  settle_receive();
  prepare_exit();
  // Without a prepared exit, the system is shutting down.
  const auto& prepared = cold().at_exit;
  if (prepared.lamport() > clock_.lamport())
    clock_.confirm(prepared);
  else
    clock_.tick(wall_now());
  stage_ = life::exited;
  observers_.exited(*this, reason, !prepared.empty());
}

void actor_context::leave() {
  cold().caches.bounce_all();
  if (has_left_.exchange(true))
    return;
  current_ = nullptr;
  receive_ = receive::done;
  if (cold().gate)
    cold().gate->close_at_exit();
  close_flows();
  if (has_timers_)
    home_->timers().drop_all_for(*this);
  cuts_.leave(*this);
  channels_.clear(*this);
  work_.clear();
}

// -- messages -----------------------------------------------------------------

void actor_context::for_each_message(const mail_visitor& visit) {
  cold().caches.for_each_message(visit);
  stamped_mailbox::for_each_message(visit);
}

void actor_context::adopt(envelope env) {
  if (current_ == nullptr || receive_ == receive::done)
    return;
  current_->env = std::move(env);
  work_.begin(self(), current_->env.share, caf::make_message_id());
  status_.work = work_.current().key();
}

// -- clocks -------------------------------------------------------------------

void actor_context::report_receive(wall_time wall) {
  observers_.received(*this);
  home_->meters().sample_vector(clock_.now(), wall);
}

void actor_context::forget_retired_actors() {
  const auto& retired = home_->actors().retired();
  pruned_at_ = retired.latest();
  if (clock_.rows() > retired_set::exact_rows)
    clock_.forget(*retired.spans());
}

const stamp& actor_context::latest_stamp() {
  settle_receive();
  return clock_.now();
}

std::optional<stamp> actor_context::message_stamp() const {
  if (current_ == nullptr || current_->env.sent.empty())
    return std::nullopt;
  return current_->env.sent;
}

const stamp& actor_context::event(std::string_view label) {
  settle_receive();
  tick(wall_now());
  observers_.local(*this, label);
  log(log_level::trace, [&] {
    return "event " + in_quotes(std::string{label}) + " at "
           + to_string(clock_.now());
  });
  return clock_.now();
}

} // namespace causal::detail
