#include "causal/actor/roster.hpp"

#include "causal/common/error.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

std::string label_of(const std::string* name, uint64_t id) {
  return name != nullptr ? in_quotes(*name) : "actor " + std::to_string(id);
}

} // namespace

template <class F>
void roster::update(F change) {
  std::shared_ptr<cut_observer> observer;
  {
    std::lock_guard lock{mutex_};
    auto stage = [this] {
      return by_markers()
               ? std::pair{markers_.all_marked(), markers_.complete()}
               : std::pair{counter_.all_recorded(), counter_.complete()};
    };
    auto before = stage();
    change();
    if (open_ && stage() != before)
      observer = line_.front();
  }
  if (observer)
    observer->on_progress();
}

std::shared_ptr<const cut_scope> roster::narrow_scope() const {
  if (!is_narrow_)
    return nullptr;
  std::lock_guard lock{mutex_};
  return scope_;
}

std::vector<pinned_entry> roster::everyone() const {
  std::lock_guard lock{mutex_};
  return pin([](const auto&) { return true; });
}

std::shared_ptr<const std::string>
roster::name_of(const roster_entry& x) const {
  std::lock_guard lock{mutex_};
  return x.name();
}

void roster::join(roster_entry& x, std::optional<epoch> parent_colour) {
  std::lock_guard lock{mutex_};
  // This alone can throw, so it comes first.
  exits_.joined(x.self->id());
  x.position.colour = parent_colour.value_or(counter_.current());
  x.next = std::exchange(first_, &x);
  if (x.next != nullptr)
    x.next->previous = &x;
  counter_.joined(x.position.colour);
}

void roster::leave(roster_entry& x) {
  std::optional<actor_spans> gone;
  update([&] {
    (x.previous != nullptr ? x.previous->next : first_) = x.next;
    if (x.next != nullptr)
      x.next->previous = x.previous;
    counter_.left(x.position.load());
    if (x.channels() != nullptr)
      markers_.left(x.position.colour, x.channels()->tally);
    if (exits_.left(x.self->id()))
      gone = exits_.review(std::chrono::steady_clock::now());
  });
  if (x.channels() != nullptr)
    x.own_annex().channels = nullptr;
  x.has_declared = false;
  if (gone)
    long_gone_->add(*gone);
}

bool roster::waits_for(const roster_entry& x) const {
  if (!open_)
    return false;
  std::lock_guard lock{mutex_};
  return is_awaited(x);
}

void roster::set_name(roster_entry& x, const std::string& name) {
  auto shared = std::make_shared<const std::string>(name);
  std::lock_guard lock{mutex_};
  x.own_annex().name = std::move(shared);
}

void roster::add_channel(roster_entry& from, const caf::actor_addr& to) {
  std::lock_guard lock{mutex_};
  auto id = markers_.add(from.position.colour);
  from.channels()->outgoing[to.get()] = {id, to};
  from.channels()->tally.sent[id] = 0;
  from.has_declared = true;
}

void roster::note_stray(const envelope& env, const roster_entry& receiver) {
  std::lock_guard lock{mutex_};
  if (stray_.empty())
    stray_ = label_of(env.sender_name.get(), env.sent.actor().serial())
             + " has sent to "
             + label_of(receiver.name().get(), receiver.self->id());
}

void roster::record(roster_entry& x, epoch cut,
                    std::vector<state_record>& states, actor_record& rest) {
  update([&] {
    x.position.colour = cut;
    if (x.channels() != nullptr)
      send_markers(x, rest);
    if (!counter_.recorded(x.position.load()))
      return;
    auto& observer = *line_.front();
    observer.on_passed(x.self->id());
    for (auto& state : states)
      observer.on_state(std::move(state));
    if (rest.open_requests + rest.pending_actions + rest.channels.size() > 0) {
      rest.name = x.name();
      observer.on_actor(std::move(rest));
    }
  });
}

void roster::send_markers(roster_entry& x, const actor_record& listed) {
  auto& [outgoing, tally] = *x.channels();
  markers_.recorded(x.position.colour, tally);
  for (const auto& channel : listed.channels) {
    if (!channel.has_ended || channel.receiver.get() == x.self->ctrl())
      continue;
    auto id = outgoing.extract(channel.receiver.get()).mapped().id;
    markers_.remove(id, x.position.colour, tally.sent.extract(id).mapped());
  }
  markers_.compact(tally);
}

void roster::caught(epoch cut, channel_id channel,
                    std::optional<message_record> x) {
  update([&] {
    markers_.caught(channel, cut);
    if (counter_.caught(cut) && x)
      line_.front()->on_message(std::move(*x));
  });
}

void roster::count(envelope& env) {
  env.counted = true;
  update([&] {
    counter_.adjust(env.colour, 1);
    markers_.adjust(env.channel, env.colour, 1);
  });
}

void roster::dropped(const envelope& env, epoch holder,
                     std::optional<message_record> x) {
  update([&] {
    markers_.dropped(env.channel, env.colour, holder);
    if (counter_.dropped(env.colour, holder) && x)
      line_.front()->on_message(std::move(*x));
  });
}

void roster::line_up(std::shared_ptr<cut_observer> observer) {
  std::lock_guard lock{mutex_};
  line_.push_back(std::move(observer));
}

std::optional<epoch> roster::try_open(const cut_observer& observer,
                                      std::vector<pinned_entry>& actors) {
  std::lock_guard lock{mutex_};
  if (line_.front().get() != &observer)
    return std::nullopt;
  scope_ = observer.scope();
  is_narrow_ = scope_->names_only || !scope_->only.empty() || scope_->is_stored;
  // An actor that is launched too late to be pinned sees this flag. Pinning
  // before the cut keeps a red actor from ending a white one by letting go of
  // it.
  open_ = true;
  actors = pin([](const auto&) { return true; });
  auto cut = counter_.open();
  if (by_markers())
    markers_.open(cut);
  current_ = cut;
  return cut;
}

void roster::close(const cut_observer& observer) {
  std::shared_ptr<cut_observer> next;
  {
    std::lock_guard lock{mutex_};
    auto at = std::find_if(line_.begin(), line_.end(),
                           [&](const auto& x) { return x.get() == &observer; });
    if (at == line_.end())
      return;
    auto was_first = at == line_.begin();
    line_.erase(at);
    if (!was_first)
      return;
    counter_.close();
    markers_.close();
    open_ = false;
    if (!line_.empty())
      next = line_.front();
  }
  if (next)
    next->on_progress();
}

bool roster::all_recorded() const {
  std::lock_guard lock{mutex_};
  return awaits_no_actor();
}

bool roster::complete() const {
  std::lock_guard lock{mutex_};
  return by_markers() ? markers_.complete() && awaits_no_actor()
                      : counter_.complete();
}

std::vector<pinned_entry> roster::to_visit() const {
  std::lock_guard lock{mutex_};
  if (!awaits_no_actor())
    return pin([this](const auto& x) { return is_awaited(x); });
  // A message on a declared channel may lie with an actor outside the graph.
  return pin([](const auto&) { return true; });
}

std::vector<laggard> roster::laggards() const {
  std::vector<laggard> result;
  std::lock_guard lock{mutex_};
  for (const auto* x = first_; x != nullptr; x = x->next)
    if (is_awaited(*x))
      result.push_back(
        {label_of(x->name().get(), x->self->id()), x->access.is_held()});
  return result;
}

std::string roster::take_stray() {
  std::lock_guard lock{mutex_};
  return std::exchange(stray_, {});
}

bool roster::is_awaited(const roster_entry& x) const noexcept {
  // Until it has initialized, any actor may turn out to be in the graph.
  return counter_.is_white(x.position.colour)
         && (!by_markers() || !x.initialized || x.has_declared
             || (x.name() && scope_->wants(*x.name())));
}

bool roster::awaits_no_actor() const noexcept {
  if (!by_markers())
    return counter_.all_recorded();
  for (const auto* x = first_; x != nullptr; x = x->next)
    if (is_awaited(*x))
      return false;
  return true;
}

template <class Predicate>
std::vector<pinned_entry> roster::pin(Predicate is_wanted) const {
  std::vector<pinned_entry> result;
  for (auto* x = first_; x != nullptr; x = x->next) {
    if (!x->was_launched || !is_wanted(*x))
      continue;
    if (auto* block = x->self->ctrl(); intrusive_ptr_upgrade_weak(block))
      result.push_back({caf::strong_actor_ptr{block, false}, x});
  }
  return result;
}

} // namespace causal::detail
