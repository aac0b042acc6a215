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

/// How many of a key's bits are the serial.
constexpr unsigned serial_bits = 64;

/// A *page* is a leaf that holds eight rows, and so stands for 15 nodes. Where
/// all actors talk to all, vectors share no rows, and merging pages takes a
/// fraction of the time.
constexpr unsigned page_bits = row_bits + 3;

constexpr uint32_t rows_per_page = 1U << (page_bits - row_bits);

/// The keys that equal `first` in all but their lowest `bits` bits.
struct key_range {
  static key_range around(tree_key key, unsigned bits) noexcept {
    return {key & ~tree_key{1} << (bits - 1), bits};
  }

  bool covers(const key_range& x) const noexcept {
    return bits >= x.bits && (x.first ^ first) >> (bits - 1) <= 1;
  }

  key_range half(size_t side) const noexcept {
    return {first | tree_key{side} << (bits - 1), bits - 1};
  }

  friend bool operator==(const key_range& x, const key_range& y) noexcept {
    return x.first == y.first && x.bits == y.bits;
  }

  tree_key first;
  unsigned bits;
};

constexpr key_range all_keys{0, 2 * serial_bits};

/// The leaves come last, by the width of their counters.
enum class node_kind : uint8_t {
  branch,
  gap,
  log,
  leaf8,
  leaf16,
  leaf32,
  leaf64
};

/// Covers one `key_range`.
struct tree_node : shared_node {
  tree_node(node_kind what, tree_key any_key, unsigned width) noexcept
    : kind(what),
      bits(static_cast<uint8_t>(width)),
      has_gaps(what == node_kind::gap),
      has_rows(what >= node_kind::leaf8),
      first(key_range::around(any_key, width).first) {}

  bool is(node_kind x) const noexcept { return kind == x; }

  bool is_leaf() const noexcept { return kind >= node_kind::leaf8; }

  bool is_page() const noexcept { return is_leaf() && bits == page_bits; }

  key_range range() const noexcept { return {first, bits}; }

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
  bool has_rows;
  /// How many rows and gaps are in or below this node.
  uint32_t leaves = 1;
  tree_key first;
};

using tree_link = counter_map::link;

/// Small leaves are packed, since their header is much of their size.
template <class Count>
constexpr size_t leaf_alignment
  = sizeof(Count) < sizeof(uint32_t) ? least_block_alignment : cache_line;

/// The counters of a row or a page. They are as narrow as the highest allows,
/// since a merge costs what it must read and write.
template <class Count, unsigned Bits>
struct tree_leaf final : tree_node,
                         pooled<tree_leaf<Count, Bits>, leaf_alignment<Count>> {
  using count_type = Count;
  using counts_type = std::array<Count, size_t{1} << Bits>;

  static constexpr auto own_kind = sizeof(Count) == 1   ? node_kind::leaf8
                                   : sizeof(Count) == 2 ? node_kind::leaf16
                                   : sizeof(Count) == 4 ? node_kind::leaf32
                                                        : node_kind::leaf64;

  /// Leaves the counters uninitialized.
  explicit tree_leaf(tree_key any_key) noexcept
    : tree_node(own_kind, any_key, Bits) {
    leaves = 1U << (Bits - row_bits);
  }

  alignas(leaf_alignment<Count>) counts_type counts;
};

/// Stands for actors of one origin whose counters have been forgotten.
struct tree_gap final : tree_node, pooled<tree_gap> {
  tree_gap(tree_key any_key, unsigned width) noexcept
    : tree_node(node_kind::gap, any_key, width) {}
};

/// Always has both children.
struct tree_branch final : tree_node, pooled<tree_branch> {
  /// @pre The two do not overlap.
  tree_branch(tree_link x, tree_link y) noexcept;

  /// Covers the same keys as `like`.
  tree_branch(const tree_branch& like, std::array<tree_link, 2> both) noexcept
    : tree_node(like), children(std::move(both)) {
    recount();
  }

  size_t side_of(tree_key key) const noexcept {
    auto half = static_cast<uint64_t>(bits > 64 ? key >> 64U : key);
    return (half >> ((bits - 1U) % 64U)) & 1U;
  }

  /// Must be called after a change in or below the children.
  void recount() noexcept {
    leaves = children[0]->leaves + children[1]->leaves;
    has_gaps = children[0]->has_gaps || children[1]->has_gaps;
    has_rows = children[0]->has_rows || children[1]->has_rows;
    note_change();
  }

  void prefetch_children() const noexcept {
    for (const auto& child : children)
      for (size_t line = 0; line < (bits == row_bits + 1 ? 3 : 1); ++line)
        __builtin_prefetch(reinterpret_cast<const char*>(child.get())
                           + line * cache_line);
  }

  // Each link between nodes decodes a copy of its own of what all nodes know.
  // Once two branches have been found equal, they bear the same mark, so that
  // nobody compares them again.

  bool is_known_to_equal(const tree_branch& other) const noexcept {
    auto own = mark_.load(std::memory_order_relaxed);
    return own != content_mark{}
           && own == other.mark_.load(std::memory_order_relaxed);
  }

  /// @pre The two have the same shape and the same counters.
  void note_equal(const tree_branch& other) const noexcept;

  /// @pre Nobody else can reach this branch.
  void note_change() noexcept {
    mark_.store(content_mark{}, std::memory_order_relaxed);
  }

  std::array<tree_link, 2> children;

private:
  /// Is never given to two different contents. Zero is no mark.
  enum class content_mark : uint64_t {};

  CAUSAL_ONE_COPY static inline std::atomic<uint64_t> marks_given_ = 0;

  mutable std::atomic<content_mark> mark_{};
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

/// Names a type of leaf.
template <class Leaf>
struct leaf_tag {
  using type = Leaf;
};

/// Calls `f` with the tag of the leaves of that kind and size.
template <class F>
auto with_leaf_type(node_kind kind, unsigned bits, F f) {
  auto with_size = [&](auto count) {
    return bits == row_bits
             ? f(leaf_tag<tree_leaf<decltype(count), row_bits>>{})
             : f(leaf_tag<tree_leaf<decltype(count), page_bits>>{});
  };
  return kind == node_kind::leaf8    ? with_size(uint8_t{})
         : kind == node_kind::leaf16 ? with_size(uint16_t{})
         : kind == node_kind::leaf32 ? with_size(uint32_t{})
                                     : with_size(uint64_t{});
}

/// Calls `f` with the array of the counters of `leaf`.
template <class Node, class F>
auto with_counts(Node& leaf, F f) {
  return with_leaf_type(leaf.kind, leaf.bits, [&](auto tag) {
    return f(as<typename decltype(tag)::type>(leaf).counts);
  });
}

/// Only the lowest bits of `serial` count.
inline uint64_t count_at(const tree_node& leaf, uint64_t serial) noexcept {
  return with_counts(leaf, [serial](const auto& xs) -> uint64_t {
    return xs[serial % xs.size()];
  });
}

/// Copies the counters of `leaf` to `out`, in which they must fit.
template <class Count>
void copy_counts(const tree_node& leaf, Count* out) noexcept {
  with_counts(leaf, [out](const auto& xs) {
    for (size_t i = 0; i < xs.size(); ++i)
      out[i] = static_cast<Count>(xs[i]);
  });
}

/// Returns the page that has the counters of `x`, and zeros for the rest.
/// @pre `x` lies within a page, and has no gaps.
tree_link packed(const tree_node& x);

/// Returns the tree of the rows of `page`.
tree_link unpacked(const tree_node& page);

/// Returns a row of zeros.
tree_link empty_leaf(tree_key any_key);

/// @pre `x` is a branch or a leaf.
tree_link clone(const tree_node& x);

/// Returns a copy of `leaf` whose counters are of that `kind`.
tree_link widened(const tree_node& leaf, node_kind kind);

/// @pre Nobody else can reach `leaf`.
inline void store(tree_link& leaf, uint64_t serial, uint64_t count) {
  auto kind = count <= UINT8_MAX    ? node_kind::leaf8
              : count <= UINT16_MAX ? node_kind::leaf16
              : count <= UINT32_MAX ? node_kind::leaf32
                                    : node_kind::leaf64;
  if (kind > leaf->kind)
    leaf = widened(*leaf, kind);
  with_counts(*leaf, [serial, count](auto& xs) {
    auto& own = xs[serial % xs.size()];
    own = static_cast<std::decay_t<decltype(own)>>(count);
  });
}

} // namespace causal::detail
