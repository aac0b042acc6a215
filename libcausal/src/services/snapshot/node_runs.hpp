#pragma once

#include "services/snapshot/archive.hpp"

#include <map>
#include <optional>

namespace causal::detail {

/// The runs of the nodes that took part in a snapshot.
struct node_runs {
  struct run {
    /// Empty if the snapshot's format does not say.
    std::string name;
    /// The first few of its states.
    std::vector<std::string> states;
  };

  static node_runs of(const snapshot& x);

  static node_runs of(const archive& x);

  static node_runs read(byte_reader& in);

  void write(byte_buffer& out) const;

  /// Says which node has lost its states by the time of `later`, if any, as far
  /// as the run `observer` can tell.
  std::optional<std::string> loss_in(const snapshot& later,
                                     origin_id observer) const;

  /// The snapshot's.
  uint64_t number = 0;
  std::map<origin_id, run> by_origin;
};

} // namespace causal::detail
