#include "services/snapshot/store_snapshot.hpp"

#include "causal/common/log.hpp"
#include "core/runtime.hpp"
#include "services/snapshot/packer.hpp"
#include "services/snapshot/store_guard.hpp"

namespace causal::detail {

namespace {

/// Removes old snapshots. Returns why it has failed, or an empty string.
std::string prune(snapshot_store& store, size_t keep,
                  std::optional<key_range> pinned) {
  auto all = store.list();
  if (!all)
    return describe(all.error());
  for (auto x = all->rbegin(); x != all->rend(); ++x) {
    if (!x->name.empty() || (pinned && pinned->contains(x->key)))
      continue;
    if (keep > 0)
      --keep;
    else if (auto problem = store.remove(x->key))
      return describe(problem);
  }
  return {};
}

} // namespace

store_outcomes store_snapshot(caf::actor_system& sys, snapshot_store& store,
                              const snapshot& x,
                              const std::set<std::string>& names, size_t keep,
                              std::optional<key_range> pinned) {
  store_outcomes outcomes;
  auto label = "snapshot " + std::to_string(x.number());
  auto reason = failure_of([&] {
    std::string unserializable;
    auto packed = pack(sys, x, unserializable);
    if (!unserializable.empty())
      return unserializable;
    auto blocks = encode(*packed);
    for (const auto& name : names) {
      auto key = store.add(name, blocks);
      if (!key) {
        outcomes.emplace(name, key.error());
        continue;
      }
      outcomes.emplace(name, x.stored_as(*key));
      // A restore would use this snapshot, so it must not count as failed.
      if (auto problem = failure_of([&] { return prune(store, keep, pinned); });
          !problem.empty())
        log(log_level::error, [&] {
          return (label + " is stored, but older ones stay: ").append(problem);
        });
    }
    return std::string{};
  });
  auto failure
    = fail(errc::unusable_file, label + " cannot be stored: " + reason);
  for (const auto& name : names)
    outcomes.try_emplace(name, failure);
  return outcomes;
}

store_outcomes store_guarded(runtime& home, const snapshot_options& options,
                             const snapshot& x,
                             const std::set<std::string>& names) {
  auto& guard = home.shared<store_guard>();
  auto& pins = home.shared<retention_pins>();
  const auto& store = options.store;
  auto is_checked = !options.accept_lost_states;
  auto reconnects = pins.reconnects();
  caf::error refusal;
  auto reason = failure_of([&] {
    // Without up-to-date pins, pruning could remove what they are to keep.
    if (is_checked)
      refusal = pins.update(home, store, x, guard.latest_restore());
    if (is_checked && !refusal)
      refusal = guard.check(home, store, x);
    return std::string{};
  });
  if (!reason.empty())
    refusal = fail(errc::unusable_file, "the store cannot be read: " + reason);
  store_outcomes outcomes;
  if (refusal) {
    for (const auto& name : names)
      outcomes.emplace(name, refusal);
    return outcomes;
  }
  outcomes = store_snapshot(home.system(), *store, x, names, options.keep,
                            is_checked ? pins.pinned(store) : std::nullopt);
  for (const auto& [name, stored] : outcomes) {
    if (!stored || home.net() == nullptr)
      continue;
    home.shared<store_catalog>().note_stored(store, *stored);
    if (!is_checked)
      pins.release(store, reconnects);
  }
  return outcomes;
}

} // namespace causal::detail
