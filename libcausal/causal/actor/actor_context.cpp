// The life and the events of an actor. See attribution.cpp for its sends, and
// passing_cuts.cpp, channels.cpp and restoring.cpp for its part in snapshots,
// sampling.cpp for explanations, queueing.cpp for groups, mail_cache.cpp for
// caches, flows.cpp for flows, and observing.cpp for traces.

#include "causal/actor/actor_context.hpp"

#include "causal/actor/forwarder.hpp"
#include "causal/actor/remote_actor.hpp"
#include "causal/actor/runtime.hpp"
#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "causal/compat/elements.hpp"
#include "causal/compat/restored_request.hpp"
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
  for_each_message([this](envelope& env, const auto&) {
    if (!work_.current())
      work_.start_with(*self, env.share.split());
  });
}

actor_context::actor_context(caf::scheduled_actor& actor)
  : mail_room(actor),
    roster_entry(actor, home_of(actor.home_system())),
    clock_(home_->uid_of(actor), home_->config().clock) {
  // It belongs to this restore, however late it gets to enroll.
  if (auto offer = home_->offer())
    own_annex().held_by = std::move(offer);
  auto* parent = living_parent();
  auto spawn = parent != nullptr ? parent->emit() : envelope{};
  clock_.receive(spawn.sent, wall_now());
  work_.start_with(actor, std::move(spawn.share));
  auto scope = std::make_unique<actor_scope>(*this);
  auto inherits = parent != nullptr && parent->home_ == home_;
  if (inherits)
    buried_ = parent->buried_;
  if (parent != nullptr)
    tend_vector();
  home_->actors().join(*this,
                       inherits ? std::optional{spawn.colour} : std::nullopt);
  try {
    if (parent != nullptr && parent->owes_trace())
      parent->home_->tracer()->spawn(spawn.sent, actor.id());
    if (auto* trace = home_->tracer()) {
      is_traced_ = true;
      own_annex().traced_message = std::make_unique<json_line>();
      trace->start(clock_.now(), spawn.sent, colour());
    }
  } catch (...) {
    // The destructor will not run.
    retire();
    throw;
  }
  open_mailbox();
  // It lasts beyond this call, and is found again as the innermost.
  static_cast<void>(scope.release()); // NOLINT(bugprone-unused-return-value)
  is_constructing_ = true;
}

actor_context::~actor_context() {
  // All of this is done by now, unless a constructor has thrown.
  end_construction();
  abandon_mailbox();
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

void actor_context::end_construction() noexcept {
  if (std::exchange(is_constructing_, false))
    delete static_cast<actor_scope*>(send_scope::innermost());
}

void actor_context::constructed(bool lazy) {
  if (auto* trace = is_constructing_ ? home_->tracer() : nullptr)
    trace->name(self->id(), class_of(*self), false);
  end_construction();
  dormant_ = lazy;
  if (lazy)
    work_.finish();
}

verdict actor_context::begin(handling& next) {
  auto& env = next.env;
  const auto& x = next.element;
  work_.finish();
  initialized.store(true, std::memory_order_release);
  check_cut(&next);
  if (env.colour < colour())
    catch_message(env, x);
  next.was_counted = std::exchange(env.counted, false);
  if (next.was_counted)
    count_received(env, 1);
  next.sender = x.sender.get();
  current_ = &next;
  receive_
    = env.sent.empty() && may_be_void(x) ? receive::due_if_used : receive::due;
  work_.begin(*self, env.share, x.mid);
  sign.hang(work_.current().key(),
            x.mid.is_request() && x.sender
              ? home_->key_of(*x.sender, request_of(x.mid))
              : request_key{});
  if (is_traced_)
    trace_arrival(x);
  if (answers_restored_request(x.mid))
    take_in_orphan();
  return env.place.line == line_id::none ? verdict::offer : check_line(x);
}

void actor_context::end(outcome result) {
  if (current_ == nullptr)
    return;
  if (current_->is_orphan)
    end_as_ordinary(*self, current_->element);
  if (result == outcome::skipped) {
    current_->env.counted = current_->was_counted;
    current_->env.was_skipped = true;
    if (current_->was_counted)
      count_received(current_->env, -1);
    work_.skipped();
  } else {
    if (result == outcome::handled && receive_ == receive::due)
      settle_receive();
    if (current_->env.place.line != line_id::none)
      annex().lines->advance(current_->env.place.line);
    work_.consumed();
  }
  receive_ = receive::done;
  current_ = nullptr;
}

void actor_context::adopt(envelope env) {
  if (current_ == nullptr || receive_ == receive::done)
    return;
  current_->env = std::move(env);
  work_.begin(*self, current_->env.share, caf::make_message_id());
  sign.work = work_.current().key();
}

void actor_context::prepare_exit() {
  if (has_exited() || has_ended(*self))
    return;
  settle_receive();
  if (is_traced_ && stage_ == life::running)
    home_->shared<pending_exits>().add();
  own_annex().at_exit = clock_.preview(wall_now());
  order_exit();
  stage_ = life::has_prepared_exit;
}

void actor_context::exit(const caf::error& reason) {
  if (has_exited())
    return;
  settle_receive();
  prepare_exit();
  // Without a prepared exit, the system is shutting down.
  const auto& prepared = annex().at_exit;
  if (prepared.lamport() > clock_.lamport())
    clock_.confirm(prepared);
  else
    clock_.tick(wall_now());
  stage_ = life::exited;
  if (auto* trace = home_->tracer())
    trace->exit(clock_.now(), reason);
  if (is_traced_ && !prepared.empty())
    home_->shared<pending_exits>().remove();
}

void actor_context::retire() {
  close_caches();
  if (retired.exchange(true))
    return;
  current_ = nullptr;
  receive_ = receive::done;
  if (annex().lines)
    annex().lines->close_at_exit();
  if (auto* tap = flows())
    tap->clear();
  if (has_timers)
    home_->timers().drop_all_for(*this);
  note_late_end(home_->actors(), *this);
  home_->actors().leave(*this);
  work_.clear();
}

void actor_context::forget_the_long_gone() {
  buried_ = home_->long_gone().latest();
  if (clock_.rows() > graveyard::exact_rows)
    clock_.forget(*home_->long_gone().gone());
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
  if (auto* trace = home_->tracer())
    trace->local(clock_.now(), label);
  log(log_level::trace, [&] {
    return "event " + in_quotes(std::string{label}) + " at "
           + to_string(clock_.now());
  });
  return clock_.now();
}

} // namespace causal::detail
