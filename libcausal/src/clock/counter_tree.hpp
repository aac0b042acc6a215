#pragma once

// A persistent map from actors to counters.
//
// It is a binary radix tree whose leaves hold the counters of 128 neighbouring
// actors. Its shape depends on the keys alone, apart from pages. So two trees
// line up node for node, and a merge skips every part that they share. Parts
// that have only one owner change in place. A null root is the empty tree.

#include "clock/tree_node.hpp"

namespace causal::detail {

/// Returns zero for an actor without an entry, and `forgotten` within a gap.
inline uint64_t count_in(const tree_node* root, actor_uid actor) noexcept {
  if (root == nullptr)
    return 0;
  auto key = key_of(actor);
  const auto* at = root;
  while (at->is(node_kind::branch))
    at = child_for(*at, key).get();
  if (!at->covers(key))
    return 0;
  return at->is(node_kind::gap) ? forgotten : count_at(*at, actor.serial());
}

/// Lifts each of the `size` entries at `first` to at least its count.
void raise_in(tree_link& root, const counter_entry* first, size_t size);

/// Sets each of the `size` entries at `first` to its count.
void assign_in(tree_link& root, const counter_entry* first, size_t size);

/// Takes the entry-wise maximum, in which a gap is above all.
void merge_into(tree_link& root, const tree_node* other);

/// Appends the entries above zero, by origin and then by serial.
void list_entries(const tree_node* root, std::vector<counter_entry>& out);

/// Puts gaps in place of the parts that have only actors of `retired`.
void forget_in(tree_link& root, const actor_spans& retired);

/// Makes gaps of all whole rows in `span`, whether it has entries there or not.
void add_gaps(tree_link& root, const actor_span& span);

void list_gaps(const tree_node* root, std::vector<actor_span>& out);

} // namespace causal::detail
