#pragma once

#include "services/explain/findings.hpp"

#include <memory>
#include <mutex>

namespace causal::detail {

/// Counts the work tokens and nested computations that keep each computation
/// open on this node. No actor or timer has their weight, so a survey would
/// miss them otherwise. Thread-safe.
class external_weight_table
  : public std::enable_shared_from_this<external_weight_table> {
public:
  /// `nested` is the computation that keeps `work` open, or zero for a work
  /// token.
  void change(work_key work, work_key nested, int64_t by) {
    std::lock_guard lock{mutex_};
    if ((counts_[{work, nested}] += by) == 0)
      counts_.erase({work, nested});
  }

  /// Lists all nested computations, since a chain of them may lead to this node
  /// from wanted work on another.
  std::vector<node_findings::external_work>
  list(const work_filter& filter) const {
    std::vector<node_findings::external_work> result;
    std::lock_guard lock{mutex_};
    for (const auto& [key, count] : counts_)
      if (key.second != work_key{} || filter.wants(key.first))
        result.push_back({key.first, key.second, static_cast<uint64_t>(count)});
    return result;
  }

private:
  mutable std::mutex mutex_;
  std::map<std::pair<work_key, work_key>, int64_t> counts_;
};

} // namespace causal::detail
