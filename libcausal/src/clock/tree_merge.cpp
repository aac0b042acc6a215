// The entry-wise maximum of two trees.
//
// In each function here, `is_own` says that nobody else can reach `x`, which
// may then change in place.

#include "clock/counter_tree.hpp"

namespace causal::detail {

namespace {

struct merged {
  /// The node that takes the place of `x`, or null if `x` stays.
  tree_link node;
  /// Whether `x`, and whether `y`, had something that the other lacked.
  row_leads leads;
};

merged merge(tree_node& x, bool is_own, const tree_node& y);

/// Of two equal nodes, all vectors keep the same one, so that the other goes.
merged either(const tree_node& x, const tree_node& y) {
  return {std::less<>{}(&y, &x) ? tree_link::share(&y) : tree_link{}, {}};
}

/// Returns the counters of `x`, after widening them into `spare` if need be.
template <class Count>
const Count* counts_as(const tree_node& x, row<Count>& spare) {
  if (x.is(tree_leaf<Count>::own_kind))
    return as<tree_leaf<Count>>(x).counts.data();
  copy_counts(x, spare);
  return spare.data();
}

/// @pre One of the two leaves has counters of this type, and none has wider.
template <class Count>
merged merge_rows(tree_node& x, bool is_own, const tree_node& y) {
  using leaf = tree_leaf<Count>;
  row<Count> spare;
  auto in_place = is_own && x.is(leaf::own_kind);
  tree_link copy{in_place ? nullptr : new leaf{x.first}};
  auto leads = fastest_kernels().get<Count>()(
    as<leaf>(in_place ? x : *copy).counts.data(), counts_as(x, spare),
    counts_as(y, spare));
  if (!leads.second)
    return leads.first ? merged{{}, leads} : either(x, y);
  // If the result equals `y`, sharing `y` lets later merges skip this leaf.
  return {leads.first ? std::move(copy) : tree_link::share(&y), leads};
}

merged merge_leaves(tree_node& x, bool is_own, const tree_node& y) {
  return with_counts(x.kind < y.kind ? y : x, [&](const auto& widest) {
    return merge_rows<count_type<decltype(widest)>>(x, is_own, y);
  });
}

/// `ys` has what is to be merged into each child, or null. If neither is null,
/// they are the children of `y`.
merged merge_children(tree_branch& x, bool is_own,
                      const std::array<const tree_node*, 2>& ys,
                      const tree_node& y) {
  std::array<tree_link, 2> children;
  row_leads leads{};
  for (size_t side = 0; side < 2; ++side) {
    auto& child = x.children[side];
    auto result = ys[side] != nullptr
                    ? merge(*child, is_own && child.unique(), *ys[side])
                    : merged{{}, {true, false}};
    children[side] = std::move(result.node);
    leads.first |= result.leads.first;
    leads.second |= result.leads.second;
  }
  if (!leads.first && leads.second)
    return {tree_link::share(&y), leads};
  if (!leads.first) {
    x.note_equal(as<tree_branch>(y));
    return either(x, y);
  }
  if (is_own) {
    for (size_t side = 0; side < 2; ++side)
      if (children[side])
        x.children[side] = std::move(children[side]);
    if (leads.second)
      x.recount();
    return {{}, leads};
  }
  if (!leads.second)
    return {{}, leads};
  for (size_t side = 0; side < 2; ++side)
    if (!children[side])
      children[side] = x.children[side];
  return {tree_link{new tree_branch{x, std::move(children)}}, leads};
}

merged merge(tree_node& x, bool is_own, const tree_node& y) {
  if (&x == &y)
    return {};
  if (!x.covers(y)) {
    if (!y.covers(x))
      return {join(tree_link::share(&x), tree_link::share(&y)), {true, true}};
    auto [node, leads] = merge(const_cast<tree_node&>(y), false, x);
    return {node ? std::move(node) : tree_link::share(&y),
            {leads.second, leads.first}};
  }
  auto lines_up = x.bits == y.bits;
  if (lines_up && y.is(node_kind::gap))
    return x.is(node_kind::gap) ? either(x, y)
                                : merged{tree_link::share(&y), {false, true}};
  if (x.is(node_kind::gap))
    return {{}, {true, false}};
  if (!x.is(node_kind::branch))
    return merge_leaves(x, is_own, y);
  auto& branch = as<tree_branch>(x);
  std::array<const tree_node*, 2> ys{};
  if (lines_up) {
    const auto& other = as<tree_branch>(y);
    if (branch.is_known_to_equal(other))
      return either(x, y);
    branch.prefetch_children();
    other.prefetch_children();
    ys = {other.children[0].get(), other.children[1].get()};
  } else {
    ys[branch.side_of(y.first)] = &y;
  }
  return merge_children(branch, is_own, ys, y);
}

} // namespace

void merge_into(tree_link& root, const tree_node* other) {
  if (!root)
    root = tree_link::share(other);
  else if (other != nullptr)
    if (auto result = merge(*root, root.unique(), *other).node)
      root = std::move(result);
}

} // namespace causal::detail
