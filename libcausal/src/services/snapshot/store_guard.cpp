#include "services/snapshot/store_guard.hpp"

#include "causal/common/log.hpp"
#include "core/runtime.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_remembered_crashes = 1024;

} // namespace

void store_guard::note_restore(node_runs runs) {
  std::lock_guard lock{mutex_};
  restored_ = std::move(runs);
  reconnected_.clear();
}

void store_guard::note_crash(origin_id node, bool is_member) {
  std::lock_guard lock{mutex_};
  if (crashed_.size() == max_remembered_crashes)
    crashed_.pop_front();
  crashed_.emplace_back(node, is_member);
}

void store_guard::note_return(origin_id node) {
  std::lock_guard lock{mutex_};
  auto rest = std::remove_if(crashed_.begin(), crashed_.end(),
                             [node](auto x) { return x.first == node; });
  if (rest != crashed_.end() && reconnected_.size() < max_remembered_crashes)
    reconnected_.insert(node);
  crashed_.erase(rest, crashed_.end());
}

std::vector<origin_id> store_guard::crashed() {
  std::lock_guard lock{mutex_};
  std::vector<origin_id> result;
  for (auto [node, is_member] : crashed_)
    if (!is_member)
      result.push_back(node);
  return result;
}

caf::error store_guard::check(runtime& home,
                              const std::shared_ptr<snapshot_store>& store,
                              const snapshot& x) {
  std::unique_lock lock{mutex_};
  auto restored = restored_;
  auto reconnected = std::exchange(reconnected_, {});
  lock.unlock();
  if (!std::exchange(has_checked_, true) && !restored)
    warn_of_earlier_run(*store);
  if (home.net() == nullptr)
    return {};
  auto newest = newest_in(store);
  if (!newest)
    return newest.error();
  // The numbers of the snapshots in which one run takes part only grow.
  auto is_superseded = restored
                       && (newest->by_origin.count(home.origin()) == 0
                           || newest->number <= restored->number);
  if (is_superseded)
    spare_none();
  else if (!spared_key_ && !newest->by_origin.empty())
    spare_newest(store, reconnected);
  auto loss = (is_superseded ? *restored : *newest).loss_in(x, home.origin());
  if (!loss) {
    has_alerted_ = false;
    return {};
  }
  auto text = "snapshot " + std::to_string(x.number())
              + " is not stored: " + *loss
              + "; restore, or store one with "
                "snapshot_options::accept_lost_states to go on without them";
  if (!std::exchange(has_alerted_, true))
    alert(text);
  return fail(errc::node_restarted, std::move(text));
}

void store_guard::spare_newest(const std::shared_ptr<snapshot_store>& store,
                               const std::set<origin_id>& reconnected) {
  const auto& [key, runs] = newest_.at(store);
  for (const auto& [origin, run] : runs.by_origin) {
    if (run.states.empty() || reconnected.count(origin) == 0)
      continue;
    spared_in_ = store;
    spared_key_ = key;
    alert("the link to node " + run.name
          + " has broken and is back, so later snapshots lack the messages "
            "that were lost; the last from before is kept under the key "
          + to_string(key) + ", to restore it by");
    return;
  }
}

std::optional<snapshot_key>
store_guard::spared(const std::shared_ptr<snapshot_store>& store) const {
  return spared_in_.lock() == store ? spared_key_ : std::nullopt;
}

void store_guard::note_stored(const std::shared_ptr<snapshot_store>& store,
                              const snapshot& x) {
  if (auto key = x.key())
    remember(store, {*key, node_runs::of(x)});
}

caf::expected<node_runs>
store_guard::newest_in(const std::shared_ptr<snapshot_store>& store) {
  auto all = store->list();
  if (!all)
    return all.error();
  for (auto x = all->rbegin(); x != all->rend(); ++x) {
    if (auto known = newest_.find(store);
        known != newest_.end() && known->second.key == x->key)
      return known->second.runs;
    auto contents = read_archive(*store, x->key);
    if (contents) {
      remember(store, {x->key, node_runs::of(**contents)});
      return newest_.at(store).runs;
    }
    if (contents.error() != errc::damaged)
      return contents.error();
  }
  return node_runs{};
}

void store_guard::remember(const std::shared_ptr<snapshot_store>& store,
                           stored_runs x) {
  for (auto at = newest_.begin(); at != newest_.end();)
    at = at->first.expired() ? newest_.erase(at) : std::next(at);
  newest_[store] = std::move(x);
}

void store_guard::warn_of_earlier_run(snapshot_store& store) {
  if (!logger_for(log_level::warning))
    return;
  if (auto all = store.list(); all && !all->empty())
    log(log_level::warning, [] {
      return "the store has snapshots of an earlier run, which this one has "
             "not restored";
    });
}

} // namespace causal::detail
