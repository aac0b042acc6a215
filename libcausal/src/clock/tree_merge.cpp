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
  /// In how many rows both had.
  uint32_t mixed_rows = 0;
};

/// With this many rows that are new, a page takes less memory than the rows.
constexpr uint32_t mixed_rows_for_page = 6;

merged merge(tree_node& x, bool is_own, const tree_node& y);

merged merge_reversed(const tree_node& x, const tree_node& y) {
  auto [node, leads, mixed_rows] = merge(const_cast<tree_node&>(y), false, x);
  return {node ? std::move(node) : tree_link::share(&y),
          {leads.second, leads.first},
          mixed_rows};
}

/// Merges into `own`, which takes the place of an `x` with the same counters.
merged merge_into_copy(tree_link own, const tree_node& y) {
  auto result = merge(*own, true, y);
  if (!result.node && result.leads.second)
    result.node = std::move(own);
  return result;
}

/// Of two equal nodes, all vectors keep the same one, so that the other goes.
merged either(const tree_node& x, const tree_node& y) {
  return {std::less<>{}(&y, &x) ? tree_link::share(&y) : tree_link{}, {}};
}

template <class Leaf>
merged merge_counts(Leaf& x, bool is_own, const Leaf& y) {
  tree_link copy{is_own ? nullptr : new Leaf{x.first}};
  auto& out = is_own ? x : as<Leaf>(*copy);
  auto kernel = fastest_kernels().get<typename Leaf::count_type>();
  row_leads leads{};
  for (size_t at = 0; at < x.counts.size(); at += row_size)
    leads |= kernel(&out.counts[at], &x.counts[at], &y.counts[at]);
  if (!leads.second)
    return leads.first ? merged{{}, leads} : either(x, y);
  // If the result equals `y`, sharing `y` lets later merges skip this leaf.
  return leads.first ? merged{std::move(copy), leads, 1}
                     : merged{tree_link::share(&y), leads};
}

/// @pre The two cover the same actors.
merged merge_leaves(tree_node& x, bool is_own, const tree_node& y) {
  if (x.kind < y.kind)
    return merge_into_copy(widened(x, y.kind), y);
  auto wide = y.kind < x.kind ? widened(y, x.kind) : tree_link{};
  return with_leaf_type(x.kind, x.bits, [&](auto tag) {
    using leaf = typename decltype(tag)::type;
    return merge_counts(as<leaf>(x), is_own, as<leaf>(wide ? *wide : y));
  });
}

/// @pre `y` lies within the page `x`.
merged merge_into_page(tree_node& x, bool is_own, const tree_node& y) {
  if (y.is_page())
    return merge_leaves(x, is_own, y);
  if (y.has_gaps)
    return merge_into_copy(unpacked(x), y);
  auto result = merge_leaves(x, is_own, *packed(y));
  result.leads.first |= y.leaves < rows_per_page;
  return result;
}

/// `ys` has what is to be merged into each child, or null. If neither is null,
/// they are the children of `y`.
merged merge_children(tree_branch& x, bool is_own,
                      const std::array<const tree_node*, 2>& ys,
                      const tree_node& y) {
  std::array<tree_link, 2> children;
  row_leads leads{};
  uint32_t mixed_rows = 0;
  for (size_t side = 0; side < 2; ++side) {
    auto& child = x.children[side];
    auto result = ys[side] != nullptr
                    ? merge(*child, is_own && child.unique(), *ys[side])
                    : merged{{}, {true, false}};
    children[side] = std::move(result.node);
    leads |= result.leads;
    mixed_rows += result.mixed_rows;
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
    return {{}, leads, mixed_rows};
  }
  if (!leads.second)
    return {{}, leads};
  for (size_t side = 0; side < 2; ++side)
    if (!children[side])
      children[side] = x.children[side];
  return {tree_link{new tree_branch{x, std::move(children)}}, leads,
          mixed_rows};
}

merged merge(tree_node& x, bool is_own, const tree_node& y) {
  if (&x == &y)
    return {};
  if (!x.covers(y)) {
    if (y.covers(x))
      return merge_reversed(x, y);
    return {join(tree_link::share(&x), tree_link::share(&y)), {true, true}};
  }
  auto lines_up = x.bits == y.bits;
  if (lines_up && y.is(node_kind::gap))
    return x.is(node_kind::gap) ? either(x, y)
                                : merged{tree_link::share(&y), {false, true}};
  if (x.is(node_kind::gap))
    return {{}, {true, false}};
  if (x.is_page())
    return merge_into_page(x, is_own, y);
  if (x.is_leaf())
    return merge_leaves(x, is_own, y);
  if (lines_up && y.is_page())
    return merge_reversed(x, y);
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
  auto result = merge_children(branch, is_own, ys, y);
  if (const auto& all = result.node ? *result.node : x;
      x.bits == page_bits && result.mixed_rows >= mixed_rows_for_page
      && all.leaves == rows_per_page && !all.has_gaps)
    result.node = packed(all);
  return result;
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
