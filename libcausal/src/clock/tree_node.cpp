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

} // namespace

tree_branch::tree_branch(tree_link x, tree_link y) noexcept
  : tree_node(node_kind::branch, x->first, bit_width(x->first ^ y->first)) {
  auto side = side_of(x->first);
  children[side] = std::move(x);
  children[1 - side] = std::move(y);
  recount();
}

tree_link widened(const tree_node& leaf) {
  const auto& counts = as<narrow_leaf>(leaf).counts;
  auto* result = new wide_leaf{leaf.first};
  std::copy(counts.begin(), counts.end(), result->counts.begin());
  return tree_link{result};
}

void destroy_tree_node(shared_node* x) noexcept {
  switch (static_cast<tree_node*>(x)->kind) {
    case node_kind::branch:
      // An old tree is out of the cache. Prefetching overlaps the two misses.
      for (const auto& child : static_cast<tree_branch*>(x)->children)
        __builtin_prefetch(child.get(), 1);
      return delete static_cast<tree_branch*>(x);
    case node_kind::narrow_leaf:
      return delete static_cast<narrow_leaf*>(x);
    case node_kind::wide_leaf:
      return delete static_cast<wide_leaf*>(x);
    case node_kind::gap:
      return delete static_cast<tree_gap*>(x);
    case node_kind::log:
      return delete static_cast<tree_log*>(x);
  }
}

} // namespace causal::detail
