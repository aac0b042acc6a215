#include "services/snapshot/retention_pins.hpp"

#include "causal/common/log.hpp"
#include "core/runtime.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_remembered_breaks = 1024;

/// Returns null unless `node` has states in `x`.
const node_runs::run* run_with_states(const node_runs& x, origin_id node) {
  auto at = x.by_origin.find(node);
  return at != x.by_origin.end() && !at->second.states.empty() ? &at->second
                                                               : nullptr;
}

} // namespace

void retention_pins::note_break(origin_id node, uint64_t last_intact) {
  std::lock_guard lock{mutex_};
  if (still_broken_.size() == max_remembered_breaks)
    still_broken_.pop_front();
  still_broken_.push_back({node, last_intact});
}

void retention_pins::note_reconnect(origin_id node) {
  std::lock_guard lock{mutex_};
  auto at = std::find_if(still_broken_.begin(), still_broken_.end(),
                         [node](link_break x) { return x.node == node; });
  if (at == still_broken_.end())
    return;
  if (reconnected_.size() == max_remembered_breaks)
    reconnected_.pop_front();
  reconnected_.push_back(*at);
  ++reconnects_;
  still_broken_.erase(at);
}

uint64_t retention_pins::reconnects() const {
  std::lock_guard lock{mutex_};
  return reconnects_;
}

caf::error retention_pins::update(runtime& home, const store_ptr& store,
                                  const snapshot& next,
                                  std::optional<uint64_t> restore) {
  auto& state = stores_[store];
  if (std::exchange(state.restore, restore) != restore)
    state.pinned.reset();
  std::unique_lock lock{mutex_};
  auto count
    = std::min<uint64_t>(reconnects_ - state.seen, reconnected_.size());
  std::vector<link_break> unseen{
    reconnected_.end() - static_cast<ptrdiff_t>(count), reconnected_.end()};
  auto total = reconnects_;
  lock.unlock();
  // The earliest break decides, and links may come back in any order.
  std::stable_sort(unseen.begin(), unseen.end(), [](auto x, auto y) {
    return x.last_intact < y.last_intact;
  });
  for (auto x : unseen)
    if (!state.pinned && x.last_intact >= restore.value_or(0))
      if (auto problem = pin(home, store, node_runs::of(next), x, state))
        return problem;
  state.seen = total;
  return {};
}

void retention_pins::release(const store_ptr& store, uint64_t reconnects) {
  auto& state = stores_[store];
  state.seen = reconnects;
  state.pinned.reset();
}

caf::error retention_pins::pin(runtime& home, const store_ptr& store,
                               const node_runs& next, link_break x,
                               store_state& state) {
  auto found = home.shared<store_catalog>().find_newest(store, [&](auto& runs) {
    return !runs.is_after(x.last_intact, home.origin());
  });
  if (!found)
    return found.error();
  const auto& before = *found;
  const auto* node = run_with_states(next, x.node);
  if (node == nullptr && before)
    node = run_with_states(before->runs, x.node);
  if (node == nullptr)
    return {};
  auto text = "the link to node " + node->name
              + " has broken and is back, so later snapshots lack the messages "
                "that were lost; ";
  if (!before) {
    alert(text + "the store has none from before");
    return {};
  }
  text += "the last from before is kept under the key " + to_string(before->key)
          + ", to restore it by";
  state.pinned = {before->key, before->key};
  // Nothing was stored between the restore and the break. So the one to go back
  // to is the one that was restored, which need not have been the newest.
  if (state.restore && !before->runs.is_after(*state.restore, home.origin())) {
    state.pinned->first = {};
    text += "; the older ones are kept too, in case the latest restore used "
            "one of them";
  }
  alert(text);
  return {};
}

} // namespace causal::detail
