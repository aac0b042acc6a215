#pragma once

// Lets a node leave the unchanged states out of its part of a snapshot.
//
// A *baseline* is the list of states in an earlier part. The node that starts a
// snapshot says in its marker which baselines it still has, because a snapshot
// that holds them still exists. That shows that snapshots follow one another,
// so the other nodes then keep their own lists for a while. A node that has the
// same baseline writes, for each state that is the very same record again, its
// index. Each side may drop its baselines at any time, and then gets or sends
// a whole part.

#include "causal/detail/core/state_list.hpp"

#include <chrono>
#include <map>
#include <mutex>

namespace causal::detail {

struct part_baseline {
  using time_point = std::chrono::steady_clock::time_point;

  /// The other node, and whether the part was for a store.
  using key = std::pair<origin_id, bool>;

  /// The number of its snapshot.
  uint64_t number = 0;
  /// On the starter, when it asked. On the sender, when it is to be dropped.
  time_point time;
  /// In the order of the part. Null for one that is not to be referred to.
  std::vector<record_ptr> records;
};

/// By the node that has sent the part.
using baseline_map = std::map<origin_id, std::shared_ptr<const part_baseline>>;

/// What a marker says of the starter's baselines.
struct baseline_offer {
  /// Snapshots that are further apart gain too little for the memory.
  static constexpr std::chrono::minutes longest_keep{10};

  static baseline_offer of(const baseline_map& xs,
                           part_baseline::time_point now);

  /// How long a node is to keep the states that it sends now.
  std::chrono::nanoseconds keep{};
  /// The number of the baseline from each node.
  std::map<origin_id, uint64_t> numbers;
};

template <class F>
void list_fields(F& f, baseline_offer& x) {
  f(x.keep, x.numbers);
}

/// Finds the latest baselines among the snapshots that exist, and keeps none of
/// them alive. Thread-safe.
class received_baselines {
public:
  void add(part_baseline::key from,
           const std::shared_ptr<const part_baseline>& x);

  baseline_map get(bool is_stored);

private:
  std::mutex mutex_;
  std::map<part_baseline::key, std::weak_ptr<const part_baseline>> latest_;
};

/// The latest baseline that each starter has been sent, and has asked to keep.
class sent_baselines {
public:
  /// Returns the baseline for `starter` if `offer` names it, and forgets it.
  part_baseline take(part_baseline::key starter, origin_id own,
                     const baseline_offer& offer);

  /// Does nothing if `offer` does not ask for it.
  void keep(part_baseline::key starter, uint64_t number, state_list states,
            const baseline_offer& offer);

  void drop_expired();

private:
  std::map<part_baseline::key, part_baseline> latest_;
};

} // namespace causal::detail
