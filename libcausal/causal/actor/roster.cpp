#include "causal/actor/roster.hpp"

#include "causal/common/error.hpp"

#include <algorithm>

namespace causal::detail {

template <class F>
void roster::update(F change) {
  std::shared_ptr<cut_observer> observer;
  {
    std::lock_guard lock{mutex_};
    auto stage = [this] {
      return std::pair{counter_.all_recorded(), counter_.complete()};
    };
    auto before = stage();
    change();
    if (open_ && stage() != before)
      observer = line_.front();
  }
  if (observer)
    observer->on_progress();
}

void roster::join(roster_entry& x, std::optional<epoch> parent_colour) {
  std::lock_guard lock{mutex_};
  x.position.colour = parent_colour.value_or(counter_.current());
  x.next = std::exchange(first_, &x);
  if (x.next != nullptr)
    x.next->previous = &x;
  counter_.joined(x.position.colour);
}

void roster::leave(roster_entry& x) {
  update([&] {
    (x.previous != nullptr ? x.previous->next : first_) = x.next;
    if (x.next != nullptr)
      x.next->previous = x.previous;
    counter_.left(x.position);
  });
}

bool roster::waits_for(const roster_entry& x) const {
  if (!open_)
    return false;
  std::lock_guard lock{mutex_};
  return counter_.is_white(x.position.colour);
}

void roster::set_name(roster_entry& x, const std::string& name) {
  auto shared = std::make_shared<const std::string>(name);
  std::lock_guard lock{mutex_};
  x.name = std::move(shared);
}

void roster::record(roster_entry& x, epoch cut,
                    std::vector<state_record> states) {
  update([&] {
    x.position.colour = cut;
    if (!counter_.recorded(x.position))
      return;
    line_.front()->on_actor(x.self->id());
    for (auto& state : states)
      line_.front()->on_state(std::move(state));
  });
}

void roster::caught(epoch cut, std::optional<message_record> x) {
  update([&] {
    if (counter_.caught(cut) && x)
      line_.front()->on_message(std::move(*x));
  });
}

void roster::count(envelope& env) {
  env.counted = true;
  update([&] { counter_.adjust(env.colour, 1); });
}

void roster::dropped(epoch sent, epoch holder,
                     std::optional<message_record> x) {
  update([&] {
    if (counter_.dropped(sent, holder) && x)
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
  // An actor that is launched too late to be pinned sees this flag. Pinning
  // before the cut keeps a red actor from ending a white one by letting go of
  // it.
  open_ = true;
  actors = pin(false);
  current_ = counter_.open();
  return counter_.current();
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
    open_ = false;
    if (!line_.empty())
      next = line_.front();
  }
  if (next)
    next->on_progress();
}

bool roster::all_recorded() const {
  std::lock_guard lock{mutex_};
  return counter_.all_recorded();
}

bool roster::complete() const {
  std::lock_guard lock{mutex_};
  return counter_.complete();
}

std::vector<pinned_entry> roster::to_visit() const {
  std::lock_guard lock{mutex_};
  return pin(!counter_.all_recorded());
}

std::vector<laggard> roster::laggards() const {
  std::vector<laggard> result;
  std::lock_guard lock{mutex_};
  for (const auto* x = first_; x != nullptr; x = x->next)
    if (counter_.is_white(x->position.colour))
      result.push_back({x->name ? in_quotes(*x->name)
                                : "actor " + std::to_string(x->self->id()),
                        x->access.is_held()});
  return result;
}

std::vector<pinned_entry> roster::pin(bool only_white) const {
  std::vector<pinned_entry> result;
  for (auto* x = first_; x != nullptr; x = x->next) {
    if (!x->was_launched
        || (only_white && !counter_.is_white(x->position.colour)))
      continue;
    if (auto* block = x->self->ctrl(); intrusive_ptr_upgrade_weak(block))
      result.push_back({caf::strong_actor_ptr{block, false}, x});
  }
  return result;
}

} // namespace causal::detail
