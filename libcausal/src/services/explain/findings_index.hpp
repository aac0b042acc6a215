#pragma once

#include "services/explain/findings.hpp"

#include <unordered_map>

namespace causal::detail {

/// Items of one kind from a survey's findings, by the work that they are for.
template <class T>
class by_work {
public:
  struct item {
    /// Null for what no actor has.
    const actor_sample* actor;
    const T* value;
  };

  /// Returns the item's number. The numbers follow the order of the findings.
  size_t add(work_key work, const actor_sample* actor, const T& value) {
    numbers_.emplace(work, items_.size());
    items_.push_back({actor, &value});
    return items_.size() - 1;
  }

  const item& operator[](size_t number) const { return items_[number]; }

  /// The numbers of the items that `filter` wants.
  std::set<size_t> wanted_by(const work_filter& filter) const {
    std::set<size_t> result;
    for (size_t i = 0; filter.takes_all && i < items_.size(); ++i)
      result.insert(result.end(), i);
    for (auto work : filter.only)
      for (auto [at, end] = numbers_.equal_range(work); at != end; ++at)
        result.insert(at->second);
    return result;
  }

private:
  std::vector<item> items_;
  std::unordered_multimap<work_key, size_t> numbers_;
};

/// Lets each of the many explanations from one survey take time only for its
/// own part of the findings, into which it points.
struct findings_index {
  struct actor_entry {
    /// Its position among the actors of the findings.
    size_t rank = 0;
    /// The numbers of those `waits` that block it, for any work.
    std::vector<size_t> blocking_waits;
  };

  explicit findings_index(const findings& all);

  std::unordered_map<const actor_sample*, actor_entry> actors;
  std::vector<const actor_sample*> stuck;
  /// The actors that are in a handler, or are to initialize.
  by_work<actor_sample> busy;
  by_work<actor_sample::mail> mail;
  by_work<actor_sample::wait> waits;
  by_work<node_findings::timer> timers;
  by_work<node_findings::external_work> external;
};

} // namespace causal::detail
