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

template <class F>
void for_each_leaf(const tree_node& x, F visit) {
  if (x.is_leaf())
    return visit(x);
  for (const auto& child : as<tree_branch>(x).children)
    for_each_leaf(*child, visit);
}

tree_link rows_of(const tree_node& page, key_range part) {
  if (part.bits > row_bits)
    return join(rows_of(page, part.half(0)), rows_of(page, part.half(1)));
  return with_counts(page, [&](const auto& xs) {
    using count = typename std::decay_t<decltype(xs)>::value_type;
    auto* row = new tree_leaf<count, row_bits>{part.first};
    std::copy_n(&xs[static_cast<size_t>(part.first - page.first)], row_size,
                row->counts.begin());
    return tree_link{row};
  });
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

tree_link packed(const tree_node& x) {
  auto widest = node_kind::leaf8;
  for_each_leaf(x, [&](auto& leaf) { widest = std::max(widest, leaf.kind); });
  return with_leaf_type(widest, page_bits, [&x](auto tag) {
    auto* page = new typename decltype(tag)::type{x.first};
    if (x.leaves < rows_per_page)
      page->counts.fill(0);
    for_each_leaf(x, [page](auto& leaf) {
      copy_counts(leaf,
                  &page->counts[static_cast<size_t>(leaf.first - page->first)]);
    });
    return tree_link{page};
  });
}

tree_link unpacked(const tree_node& page) {
  return rows_of(page, page.range());
}

tree_link empty_leaf(tree_key any_key) {
  auto* result = new tree_leaf<uint8_t, row_bits>{any_key};
  result->counts.fill(0);
  return tree_link{result};
}

tree_link clone(const tree_node& x) {
  if (x.is(node_kind::branch)) {
    const auto& branch = as<tree_branch>(x);
    return tree_link{new tree_branch{branch, branch.children}};
  }
  return with_leaf_type(x.kind, x.bits, [&x](auto tag) {
    using leaf = typename decltype(tag)::type;
    return tree_link{new leaf{as<leaf>(x)}};
  });
}

tree_link widened(const tree_node& leaf, node_kind kind) {
  return with_leaf_type(kind, leaf.bits, [&leaf](auto tag) {
    auto* result = new typename decltype(tag)::type{leaf.first};
    copy_counts(leaf, result->counts.data());
    return tree_link{result};
  });
}

void destroy_tree_node(shared_node* x) noexcept {
  switch (static_cast<tree_node*>(x)->kind) {
    case node_kind::branch:
      // An old tree is out of the cache. Prefetching overlaps the two misses.
      for (const auto& child : static_cast<tree_branch*>(x)->children)
        __builtin_prefetch(child.get(), 1);
      return delete static_cast<tree_branch*>(x);
    case node_kind::gap:
      return delete static_cast<tree_gap*>(x);
    case node_kind::log:
      return delete static_cast<tree_log*>(x);
    default:
      auto* leaf = static_cast<tree_node*>(x);
      with_leaf_type(leaf->kind, leaf->bits, [leaf](auto tag) {
        delete static_cast<typename decltype(tag)::type*>(leaf);
      });
  }
}

} // namespace causal::detail
