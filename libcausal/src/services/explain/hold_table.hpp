#pragma once

#include "services/explain/findings.hpp"

#include <memory>
#include <mutex>

namespace causal::detail {

/// Counts the weight on this node that no actor, message or timer has, so that
/// a survey can name it. Thread-safe.
class hold_table : public std::enable_shared_from_this<hold_table> {
public:
  /// `nested` is the computation that holds `work`, or zero for a work token.
  void change(work_key work, work_key nested, int64_t by) {
    std::lock_guard lock{mutex_};
    if ((counts_[{work, nested}] += by) == 0)
      counts_.erase({work, nested});
  }

  /// Lists all nested computations, since a chain of them may lead to this node
  /// from wanted work on another.
  std::vector<node_findings::hold> list(const work_filter& filter) const {
    std::vector<node_findings::hold> result;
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
