#pragma once

// Keeps vectors from growing with each restore.
//
// A restored actor inherits the vector of the actor that had its state. So each
// run would add its actors to those of all runs before it. Instead, a stored
// snapshot names the runs that its own had restored from, and the next restore
// forgets their actors. Those of the snapshot itself still compare exactly.

#include "services/snapshot/archive.hpp"

#include <mutex>
#include <set>

namespace causal::detail {

/// The runs whose states this system has restored. Thread-safe.
class predecessor_runs {
public:
  void add(const std::set<origin_id>& runs);

  std::vector<origin_id> get() const;

private:
  mutable std::mutex mutex_;
  std::set<origin_id> origins_;
};

/// Drops the entries of the predecessors of `x` from its large vectors. It
/// spares the runs that took part in `x`, and those that are `running`.
void forget_predecessors(archive& x, std::set<origin_id> running);

} // namespace causal::detail
