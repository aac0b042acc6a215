#pragma once

#include "services/snapshot/archive.hpp"

#include <map>
#include <optional>

namespace causal::detail {

/// The runs of the nodes that took part in a snapshot. A run is one life of a
/// node's process, and each has its own `origin_id`.
struct node_runs {
  struct run {
    /// Empty if the snapshot's format does not say.
    std::string name;
    /// The names of its first few states.
    std::vector<std::string> states;
  };

  static node_runs of(const snapshot& x);

  static node_runs of(const archive& x);

  /// Tells whether the run `observer` took part in this snapshot after the one
  /// with the number `earlier`. Numbers compare only within one run.
  bool is_after(uint64_t earlier, origin_id observer) const {
    return by_origin.count(observer) != 0 && number > earlier;
  }

  /// Says which node has lost its states by the time of `later`, if any, as far
  /// as the run `observer` can tell.
  std::optional<std::string> loss_in(const snapshot& later,
                                     origin_id observer) const;

  /// The snapshot's number.
  uint64_t number = 0;
  std::map<origin_id, run> by_origin;
};

template <class F>
void list_fields(F& f, node_runs::run& x) {
  f(x.name, x.states);
}

template <class F>
void list_fields(F& f, node_runs& x) {
  f(x.number, x.by_origin);
}

} // namespace causal::detail
