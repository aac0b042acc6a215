#include "services/snapshot/store_guard.hpp"

#include "causal/common/log.hpp"
#include "core/runtime.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr size_t max_remembered_crashes = 1024;

void warn_of_earlier_run(snapshot_store& store) {
  if (!logger_for(log_level::warning))
    return;
  if (auto all = store.list(); all && !all->empty())
    log(log_level::warning, [] {
      return "the store has snapshots of an earlier run, which this one has "
             "not restored";
    });
}

} // namespace

void store_guard::note_restore(node_runs runs) {
  std::lock_guard lock{mutex_};
  restored_ = std::move(runs);
}

std::optional<uint64_t> store_guard::latest_restore() {
  std::lock_guard lock{mutex_};
  return restored_ ? std::optional{restored_->number} : std::nullopt;
}

void store_guard::note_crash(origin_id node, bool is_member) {
  std::lock_guard lock{mutex_};
  if (crashed_.size() == max_remembered_crashes)
    crashed_.pop_front();
  crashed_.emplace_back(node, is_member);
}

void store_guard::note_reconnect(origin_id node) {
  std::lock_guard lock{mutex_};
  auto rest = std::remove_if(crashed_.begin(), crashed_.end(),
                             [node](auto x) { return x.first == node; });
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

caf::error store_guard::check(runtime& home, const store_ptr& store,
                              const snapshot& x) {
  std::unique_lock lock{mutex_};
  auto restored = restored_;
  lock.unlock();
  if (!std::exchange(has_checked_, true) && !restored)
    warn_of_earlier_run(*store);
  if (home.net() == nullptr)
    return {};
  auto newest = home.shared<store_catalog>().find_newest(
    store, [](const node_runs&) { return true; });
  if (!newest)
    return newest.error();
  auto baseline = *newest ? (*newest)->runs : node_runs{};
  if (restored && !baseline.is_after(restored->number, home.origin()))
    baseline = *restored;
  auto loss = baseline.loss_in(x, home.origin());
  if (!loss) {
    has_alerted_[store] = false;
    return {};
  }
  auto text = "snapshot " + std::to_string(x.number())
              + " is not stored: " + *loss
              + "; restore, or store one with "
                "snapshot_options::accept_lost_states to go on without them";
  if (!std::exchange(has_alerted_[store], true))
    alert(text);
  return fail(errc::node_restarted, std::move(text));
}

} // namespace causal::detail
