// Gaps: the nodes that replace subtrees in which all actors are retired.

#include "clock/counter_tree.hpp"

namespace causal::detail {

namespace {

/// Returns null if `x` stays.
tree_link without(const tree_node& x, const actor_spans& retired) {
  // Gaps of one origin may yet join, but those of several origins never do.
  if (x.bits > serial_bits && !x.has_rows)
    return {};
  if (x.bits <= serial_bits) {
    if (x.is(node_kind::gap) || !retired.overlaps(x.span()))
      return {};
    if (retired.covers(x.span()))
      return tree_link{new tree_gap{x.first, x.bits}};
  }
  if (x.is_page())
    return without(*unpacked(x), retired);
  if (!x.is(node_kind::branch))
    return {};
  const auto& children = as<tree_branch>(x).children;
  auto left = without(*children[0], retired);
  auto right = without(*children[1], retired);
  if (!left && !right)
    return {};
  return join(left ? left : children[0], right ? right : children[1]);
}

} // namespace

void forget_in(tree_link& root, const actor_spans& retired) {
  if (auto result = root ? without(*root, retired) : tree_link{})
    root = std::move(result);
}

void add_gaps(tree_link& root, const actor_span& span) {
  auto origin = key_of({span.origin, 0});
  auto end = tree_key{span.last} + 1;
  auto at = (tree_key{span.first} + row_size - 1) / row_size * row_size;
  while (at + row_size <= end) {
    auto bits = row_bits;
    while (at % (tree_key{2} << bits) == 0 && at + (tree_key{2} << bits) <= end)
      ++bits;
    merge_into(root, tree_link{new tree_gap{origin + at, bits}}.get());
    at += tree_key{1} << bits;
  }
}

void list_gaps(const tree_node* root, std::vector<actor_span>& out) {
  if (root == nullptr || !root->has_gaps)
    return;
  if (root->is(node_kind::gap))
    return out.push_back(root->span());
  for (const auto& child : as<tree_branch>(*root).children)
    list_gaps(child.get(), out);
}

} // namespace causal::detail
