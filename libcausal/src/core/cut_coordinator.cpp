#include "core/cut_coordinator.hpp"

#include "causal/common/error.hpp"
#include "core/actor_context.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

std::string label_of(const std::string* name, uint64_t id) {
  return name != nullptr ? in_quotes(*name) : "actor " + std::to_string(id);
}

std::string label_of(const actor_context& x) {
  return label_of(x.name().get(), x.self().id());
}

} // namespace

template <class F>
void cut_coordinator::update(F change) {
  std::shared_ptr<cut_observer> observer;
  {
    auto held = actors_->acquire();
    auto stage = [this] {
      return by_markers()
               ? std::pair{markers_.all_marked(), markers_.complete()}
               : std::pair{counter_.all_recorded(), counter_.complete()};
    };
    auto before = stage();
    change(held);
    if (open_ && stage() != before)
      observer = queue_.front();
  }
  if (observer)
    observer->on_progress();
}

std::shared_ptr<const cut_scope> cut_coordinator::narrow_scope() const {
  if (!is_narrow_)
    return nullptr;
  auto held = actors_->acquire();
  return scope_;
}

// -- for actors ---------------------------------------------------------------

void cut_coordinator::join(actor_context& x,
                           std::optional<epoch> parent_colour) {
  auto held = actors_->acquire();
  actors_->add(held, x);
  x.cuts().colour_ = parent_colour.value_or(counter_.current());
  counter_.joined(x.colour());
}

void cut_coordinator::leave(actor_context& x) {
  std::optional<actor_spans> retired;
  update([&](const lock& held) {
    counter_.left(x.cuts().position());
    if (const auto& channels = x.cold().channels)
      markers_.left(x.colour(), channels->tally);
    retired = actors_->remove(held, x);
  });
  if (retired)
    actors_->retired().add(*retired);
}

bool cut_coordinator::waits_for(const actor_context& x) const {
  if (!open_)
    return false;
  auto held = actors_->acquire();
  return is_awaited(x);
}

void cut_coordinator::add_channel(actor_context& from,
                                  const caf::actor_addr& to) {
  auto held = actors_->acquire();
  from.channels().add(from, markers_.add(from.colour()), to);
}

void cut_coordinator::note_stray(const envelope& env,
                                 const actor_context& receiver) {
  auto held = actors_->acquire();
  if (stray_.empty())
    stray_ = label_of(env.sender_name.get(), env.sent.actor().serial())
             + " has sent to " + label_of(receiver);
}

void cut_coordinator::record(actor_context& x, epoch cut,
                             std::vector<record_ptr>& states,
                             actor_record& rest) {
  update([&](const lock&) {
    x.cuts().colour_ = cut;
    if (x.cold().channels)
      send_markers(x, rest);
    if (!counter_.recorded(x.cuts().position()))
      return;
    auto& observer = *queue_.front();
    observer.on_passed(x.self().id());
    for (auto& state : states)
      observer.on_state(std::move(state));
    if (rest.open_requests + rest.pending_actions + rest.channels.size() > 0) {
      rest.name = x.name();
      observer.on_actor(std::move(rest));
    }
  });
}

void cut_coordinator::send_markers(actor_context& x,
                                   const actor_record& listed) {
  auto& [outgoing, tally] = *x.cold().channels;
  markers_.recorded(x.colour(), tally);
  for (const auto& channel : listed.channels) {
    if (!channel.has_ended || channel.receiver.get() == x.self().ctrl())
      continue;
    auto id = outgoing.extract(channel.receiver.get()).mapped().id;
    markers_.remove(id, x.colour(), tally.sent.extract(id).mapped());
  }
  markers_.compact(tally);
}

// -- for whoever holds a message ----------------------------------------------

void cut_coordinator::caught(epoch cut, channel_id channel,
                             std::optional<message_record> x) {
  update([&](const lock&) {
    markers_.caught(channel, cut);
    if (counter_.caught(cut) && x)
      queue_.front()->on_message(std::move(*x));
  });
}

void cut_coordinator::count(envelope& env) {
  env.counted = true;
  update([&](const lock&) {
    counter_.adjust(env.colour, 1);
    markers_.adjust(env.channel, env.colour, 1);
  });
}

void cut_coordinator::dropped(const envelope& env, epoch holder,
                              std::optional<message_record> x) {
  update([&](const lock&) {
    markers_.dropped(env.channel, env.colour, holder);
    if (counter_.dropped(env.colour, holder) && x)
      queue_.front()->on_message(std::move(*x));
  });
}

// -- for observers ------------------------------------------------------------

void cut_coordinator::enqueue(std::shared_ptr<cut_observer> observer) {
  auto held = actors_->acquire();
  queue_.push_back(std::move(observer));
}

std::optional<epoch>
cut_coordinator::try_open(const cut_observer& observer,
                          std::vector<pinned_context>& actors) {
  auto held = actors_->acquire();
  if (queue_.front().get() != &observer)
    return std::nullopt;
  scope_ = observer.scope();
  is_narrow_ = scope_->names_only || !scope_->only.empty() || scope_->is_stored;
  // An actor that is launched too late to be pinned sees this flag.
  open_ = true;
  // Pinning comes first. Otherwise an actor that has passed the cut could drop
  // the last handle to one that has not, which would then end before the cut
  // for a cause that lies after it.
  actors = actors_->pin(held);
  auto cut = counter_.open();
  if (by_markers())
    markers_.open(cut);
  current_ = cut;
  return cut;
}

void cut_coordinator::close(const cut_observer& observer) {
  std::shared_ptr<cut_observer> next;
  {
    auto held = actors_->acquire();
    auto at = std::find_if(queue_.begin(), queue_.end(),
                           [&](const auto& x) { return x.get() == &observer; });
    if (at == queue_.end())
      return;
    auto was_first = at == queue_.begin();
    queue_.erase(at);
    if (!was_first)
      return;
    counter_.close();
    markers_.close();
    open_ = false;
    if (!queue_.empty())
      next = queue_.front();
  }
  if (next)
    next->on_progress();
}

bool cut_coordinator::all_recorded() const {
  return awaits_no_actor(actors_->acquire());
}

bool cut_coordinator::complete() const {
  auto held = actors_->acquire();
  return by_markers() ? markers_.complete() && awaits_no_actor(held)
                      : counter_.complete();
}

std::vector<pinned_context> cut_coordinator::to_visit() const {
  auto held = actors_->acquire();
  if (!awaits_no_actor(held))
    return actors_->pin(held, [this](const auto& x) { return is_awaited(x); });
  // A message on a declared channel may lie with an actor outside the graph.
  return actors_->pin(held);
}

std::vector<straggler> cut_coordinator::stragglers() const {
  std::vector<straggler> result;
  actors_->any_of(actors_->acquire(), [&](const actor_context& x) {
    if (is_awaited(x))
      result.push_back({label_of(x), x.is_locked()});
    return false;
  });
  return result;
}

std::string cut_coordinator::take_stray() {
  auto held = actors_->acquire();
  return std::exchange(stray_, {});
}

bool cut_coordinator::is_awaited(const actor_context& x) const noexcept {
  // Until it has initialized, any actor may turn out to declare a channel.
  return counter_.is_white(x.colour())
         && (!by_markers() || !x.is_initialized() || x.channels().has_declared()
             || (x.name() && scope_->wants(*x.name())));
}

bool cut_coordinator::awaits_no_actor(const lock& held) const {
  if (!by_markers())
    return counter_.all_recorded();
  return !actors_->any_of(held,
                          [this](const auto& x) { return is_awaited(x); });
}

} // namespace causal::detail
