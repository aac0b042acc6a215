#include "clock/tree_node.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// @pre `x` is not zero.
unsigned bit_width(tree_key x) noexcept {
  auto high = static_cast<uint64_t>(x >> 64U);
  auto width = high != 0 ? 128 - __builtin_clzll(high)
                         : 64 - __builtin_clzll(static_cast<uint64_t>(x));
  return static_cast<unsigned>(width);
}

template <class Count>
tree_link copy_as(const tree_node& leaf) {
  auto* result = new tree_leaf<Count>{leaf.first};
  copy_counts(leaf, result->counts);
  return tree_link{result};
}

} // namespace

tree_branch::tree_branch(tree_link x, tree_link y) noexcept
  : tree_node(node_kind::branch, x->first, bit_width(x->first ^ y->first)) {
  auto side = side_of(x->first);
  children[side] = std::move(x);
  children[1 - side] = std::move(y);
  recount();
}

void tree_branch::note_equal(const tree_branch& other) const noexcept {
  // Threads may overwrite each other's marks, which all stand for this content.
  // Taking the higher makes many copies agree in the end.
  auto mark = std::max(mark_.load(std::memory_order_relaxed),
                       other.mark_.load(std::memory_order_relaxed));
  if (mark == content_mark{})
    mark = content_mark{++marks_given_};
  mark_.store(mark, std::memory_order_relaxed);
  other.mark_.store(mark, std::memory_order_relaxed);
}

tree_link empty_leaf(tree_key any_key) {
  auto* result = new tree_leaf<uint8_t>{any_key};
  result->counts.fill(0);
  return tree_link{result};
}

tree_link clone(const tree_node& x) {
  if (x.is(node_kind::branch)) {
    const auto& branch = as<tree_branch>(x);
    return tree_link{new tree_branch{branch, branch.children}};
  }
  return with_counts(x, [&x](const auto& xs) {
    using leaf = tree_leaf<count_type<decltype(xs)>>;
    return tree_link{new leaf{as<leaf>(x)}};
  });
}

void widen(tree_link& leaf, uint64_t count) {
  leaf = count <= UINT16_MAX   ? copy_as<uint16_t>(*leaf)
         : count <= UINT32_MAX ? copy_as<uint32_t>(*leaf)
                               : copy_as<uint64_t>(*leaf);
}

void destroy_tree_node(shared_node* x) noexcept {
  switch (static_cast<tree_node*>(x)->kind) {
    case node_kind::branch:
      // An old tree is out of the cache. Prefetching overlaps the two misses.
      for (const auto& child : static_cast<tree_branch*>(x)->children)
        __builtin_prefetch(child.get(), 1);
      return delete static_cast<tree_branch*>(x);
    case node_kind::leaf8:
      return delete static_cast<tree_leaf<uint8_t>*>(x);
    case node_kind::leaf16:
      return delete static_cast<tree_leaf<uint16_t>*>(x);
    case node_kind::leaf32:
      return delete static_cast<tree_leaf<uint32_t>*>(x);
    case node_kind::leaf64:
      return delete static_cast<tree_leaf<uint64_t>*>(x);
    case node_kind::gap:
      return delete static_cast<tree_gap*>(x);
    case node_kind::log:
      return delete static_cast<tree_log*>(x);
  }
}

} // namespace causal::detail
