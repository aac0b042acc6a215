#pragma once

// The nodes of which a `counter_map` is made.

#include "base/block_pool.hpp"
#include "causal/detail/clock/counter_map.hpp"
#include "clock/actor_spans.hpp"
#include "clock/bulk_max.hpp"

#include <array>

namespace causal::detail {

/// An actor's origin in the high half, and its serial in the low half.
__extension__ using tree_key = unsigned __int128;

inline tree_key key_of(actor_uid x) noexcept {
  return tree_key{static_cast<uint64_t>(x.origin())} << 64U | x.serial();
}

inline actor_uid actor_of(tree_key key) noexcept {
  return {static_cast<origin_id>(key >> 64U), static_cast<uint64_t>(key)};
}

enum class node_kind : uint8_t { branch, narrow_leaf, wide_leaf, gap, log };

/// Covers the keys that equal `first` in all but their lowest `bits` bits.
struct tree_node : shared_node {
  tree_node(node_kind what, tree_key any_key, unsigned width) noexcept
    : kind(what),
      bits(static_cast<uint8_t>(width)),
      has_gaps(what == node_kind::gap),
      first(any_key & ~tree_key{1} << (width - 1)) {}

  bool is(node_kind x) const noexcept { return kind == x; }

  bool covers(tree_key key) const noexcept {
    return (key ^ first) >> (bits - 1U) <= 1;
  }

  bool covers(const tree_node& x) const noexcept {
    return bits >= x.bits && covers(x.first);
  }

  /// @pre The node has only one origin.
  actor_span span() const noexcept {
    auto start = actor_of(first);
    return {start.origin(), start.serial(),
            start.serial() | UINT64_MAX >> (64U - bits)};
  }

  node_kind kind;
  uint8_t bits;
  bool has_gaps;
  /// How many leaves and gaps are in or below this node.
  uint32_t leaves = 1;
  tree_key first;
};

using tree_link = node_ptr<tree_node, destroy_tree_node>;

/// The counters of a row of neighbouring actors. It is narrow for as long as
/// they fit, which halves the cost of a merge.
template <class Count>
struct tree_leaf final : tree_node, pooled<tree_leaf<Count>> {
  /// Leaves the counters uninitialized.
  explicit tree_leaf(tree_key any_key) noexcept
    : tree_node(sizeof(Count) == sizeof(uint32_t) ? node_kind::narrow_leaf
                                                  : node_kind::wide_leaf,
                any_key, row_bits) {}

  alignas(cache_line) std::array<Count, row_size> counts;
};

using narrow_leaf = tree_leaf<uint32_t>;
using wide_leaf = tree_leaf<uint64_t>;

/// Stands for actors of one origin whose counters have been forgotten.
struct tree_gap final : tree_node, pooled<tree_gap> {
  tree_gap(tree_key any_key, unsigned width) noexcept
    : tree_node(node_kind::gap, any_key, width) {}
};

/// Always has both children.
struct tree_branch final : tree_node, pooled<tree_branch> {
  /// @pre The two do not overlap.
  tree_branch(tree_link x, tree_link y) noexcept;

  size_t side_of(tree_key key) const noexcept {
    auto half = static_cast<uint64_t>(bits > 64 ? key >> 64U : key);
    return (half >> ((bits - 1U) % 64U)) & 1U;
  }

  /// Must be called after a change in or below the children.
  void recount() noexcept {
    leaves = children[0]->leaves + children[1]->leaves;
    has_gaps = children[0]->has_gaps || children[1]->has_gaps;
  }

  std::array<tree_link, 2> children;
};

/// A tree, and the entries that have grown since it was built, oldest first.
///
/// A map has a log and a length. Written entries never change while the log is
/// shared, so the first map to claim the next slot appends in place, and a
/// chain of receives copies nothing until the log is full.
struct tree_log final : tree_node, pooled<tree_log> {
  static constexpr uint32_t capacity = 16;

  explicit tree_log(tree_link base) noexcept
    : tree_node(node_kind::log, 0, 1), tree(std::move(base)) {
    leaves = tree ? tree->leaves : 0;
    has_gaps = tree && tree->has_gaps;
  }

  bool claim(uint32_t slot) noexcept {
    return claimed.compare_exchange_strong(slot, slot + 1,
                                           std::memory_order_relaxed);
  }

  static uint32_t bit_of(actor_uid x) noexcept {
    return 1U << (x.serial() % 32U);
  }

  void write(uint32_t slot, const counter_entry& x) noexcept {
    entries[slot] = x;
    bloom_filters[slot]
      = (slot > 0 ? bloom_filters[slot - 1] : 0) | bit_of(x.actor);
  }

  tree_link tree;
  std::atomic<uint32_t> claimed = 1;
  /// For each slot, the union of `bit_of` for all actors up to it. A lookup
  /// skips the log if its bit is clear.
  std::array<uint32_t, capacity> bloom_filters;
  /// The union leaves the slots uninitialized.
  union {
    std::array<counter_entry, capacity> entries;
  };
};

template <class Node>
Node& as(tree_node& x) noexcept {
  return static_cast<Node&>(x);
}

template <class Node>
const Node& as(const tree_node& x) noexcept {
  return static_cast<const Node&>(x);
}

/// @pre `branch` is one.
template <class Node>
auto& child_for(Node& branch, tree_key key) noexcept {
  auto& x = as<tree_branch>(branch);
  return x.children[x.side_of(key)];
}

/// @pre The two do not overlap.
inline tree_link join(tree_link x, tree_link y) {
  return tree_link{new tree_branch{std::move(x), std::move(y)}};
}

/// @pre `leaf` is narrow or wide.
inline uint64_t count_at(const tree_node& leaf, size_t slot) noexcept {
  return leaf.is(node_kind::narrow_leaf) ? as<narrow_leaf>(leaf).counts[slot]
                                         : as<wide_leaf>(leaf).counts[slot];
}

/// Returns a wide copy of a narrow leaf.
tree_link widened(const tree_node& leaf);

} // namespace causal::detail
