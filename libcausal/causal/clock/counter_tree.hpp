#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/shared_node.hpp"

#include <functional>
#include <vector>

namespace causal::detail {

struct counter_entry {
  actor_uid actor;
  uint64_t count = 0;

  friend bool operator==(const counter_entry& x,
                         const counter_entry& y) noexcept {
    return x.actor == y.actor && x.count == y.count;
  }
};

struct tree_node;

void destroy_tree_node(shared_node* x) noexcept;

using tree_link = node_ptr<tree_node, destroy_tree_node>;

/// A persistent map from actors to counters.
///
/// It is a binary radix tree whose leaves hold the counters of 32 neighbouring
/// actors. Its shape depends on the keys alone, so two trees line up node for
/// node, and a merge skips every part that they share.
class counter_tree {
public:
  /// Returns zero for an actor without an entry.
  uint64_t get(actor_uid actor) const noexcept;

  /// Lifts each of the `size` entries at `first` to at least its count.
  void raise(const counter_entry* first, size_t size);

  /// Sets each of the `size` entries at `first` to its count.
  void assign(const counter_entry* first, size_t size);

  /// Returns the entry-wise maximum, which is `same_as(*this)` if `other` adds
  /// nothing.
  counter_tree merged(const counter_tree& other) const;

  bool same_as(const counter_tree& other) const noexcept {
    return root_.same_as(other.root_);
  }

  /// Visits the entries above zero, by origin and then by serial.
  void for_each(const std::function<void(actor_uid, uint64_t)>& visit) const;

  /// Lists the actors whose entries may differ from those in `other`.
  std::vector<actor_uid> differences(const counter_tree& other) const;

private:
  tree_link root_;
};

} // namespace causal::detail
