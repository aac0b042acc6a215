// The entry-wise maximum of two trees.
//
// Each function here returns the node that takes the place of `x`, or null if
// `x` stays. `is_own` says that nobody else can reach `x`, which may then
// change in place.

#include "clock/counter_tree.hpp"

namespace causal::detail {

namespace {

tree_link merge(tree_node& x, bool is_own, const tree_node& y);

template <class Count>
tree_link merge_rows(tree_node& x, bool is_own, const tree_node& y,
                     row_max<Count> kernel) {
  using leaf = tree_leaf<Count>;
  tree_link copy{is_own ? nullptr : new leaf{x.first}};
  auto leads = kernel(as<leaf>(is_own ? x : *copy).counts.data(),
                      as<leaf>(x).counts.data(), as<leaf>(y).counts.data());
  if (!leads.second)
    return {};
  // If the result equals `y`, sharing `y` lets later merges skip this leaf.
  return leads.first ? std::move(copy) : tree_link::share(&y);
}

tree_link merge_leaves(tree_node& x, bool is_own, const tree_node& y) {
  const auto& kernels = fastest_kernels();
  if (x.kind == y.kind)
    return x.is(node_kind::narrow_leaf)
             ? merge_rows(x, is_own, y, kernels.narrow)
             : merge_rows(x, is_own, y, kernels.wide);
  if (x.is(node_kind::wide_leaf))
    return merge_rows(x, is_own, *widened(y), kernels.wide);
  auto wide = widened(x);
  auto result = merge_rows(*wide, true, y, kernels.wide);
  return result ? result : wide;
}

/// `ys` has what is to be merged into each child, or null.
tree_link merge_children(tree_branch& x, bool is_own,
                         const std::array<const tree_node*, 2>& ys,
                         const tree_node* y) {
  std::array<tree_link, 2> merged;
  auto equals_y = y != nullptr;
  for (size_t side = 0; side < 2; ++side) {
    auto& child = x.children[side];
    if (ys[side] != nullptr)
      merged[side] = merge(*child, is_own && child.unique(), *ys[side]);
    equals_y &= (merged[side] ? merged[side] : child).get() == ys[side];
  }
  auto has_changed = merged[0] || merged[1];
  if (has_changed && equals_y)
    return tree_link::share(y);
  if (is_own) {
    for (size_t side = 0; side < 2; ++side)
      if (merged[side])
        x.children[side] = std::move(merged[side]);
    x.recount();
    return {};
  }
  if (!has_changed)
    return {};
  for (size_t side = 0; side < 2; ++side)
    if (!merged[side])
      merged[side] = x.children[side];
  return join(std::move(merged[0]), std::move(merged[1]));
}

tree_link merge(tree_node& x, bool is_own, const tree_node& y) {
  if (&x == &y)
    return {};
  if (!x.covers(y)) {
    if (!y.covers(x))
      return join(tree_link::share(&x), tree_link::share(&y));
    auto result = merge(const_cast<tree_node&>(y), false, x);
    return result ? std::move(result) : tree_link::share(&y);
  }
  auto lines_up = x.bits == y.bits;
  if (x.is(node_kind::gap))
    return {};
  if (lines_up && y.is(node_kind::gap))
    return tree_link::share(&y);
  if (!x.is(node_kind::branch))
    return merge_leaves(x, is_own, y);
  auto& branch = as<tree_branch>(x);
  std::array<const tree_node*, 2> ys{};
  if (lines_up)
    ys = {as<tree_branch>(y).children[0].get(),
          as<tree_branch>(y).children[1].get()};
  else
    ys[branch.side_of(y.first)] = &y;
  return merge_children(branch, is_own, ys, lines_up ? &y : nullptr);
}

} // namespace

void merge_into(tree_link& root, const tree_node* other) {
  if (!root)
    root = tree_link::share(other);
  else if (other != nullptr)
    if (auto result = merge(*root, root.unique(), *other))
      root = std::move(result);
}

} // namespace causal::detail
