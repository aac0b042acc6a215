// Reads and writes single entries. See tree_merge.cpp and tree_gaps.cpp for the
// rest.

#include "clock/counter_tree.hpp"

namespace causal::detail {

namespace {

/// @pre `x` is a branch or a leaf.
tree_link clone(const tree_node& x) {
  if (x.is(node_kind::branch))
    return tree_link{new tree_branch{as<tree_branch>(x)}};
  if (x.is(node_kind::narrow_leaf))
    return tree_link{new narrow_leaf{as<narrow_leaf>(x)}};
  return tree_link{new wide_leaf{as<wide_leaf>(x)}};
}

/// Returns the link to the leaf for `key`, after making that and the path to it
/// unshared. Returns null within a gap.
tree_link* own_leaf(tree_link& root, tree_key key) {
  auto* at = &root;
  while (*at && (*at)->covers(key)) {
    if ((*at)->is(node_kind::gap))
      return nullptr;
    if (!at->unique())
      *at = clone(**at);
    if (!(*at)->is(node_kind::branch))
      return at;
    at = &child_for(**at, key);
  }
  tree_link fresh{new narrow_leaf{key}};
  as<narrow_leaf>(*fresh).counts.fill(0);
  *at = *at ? join(*at, std::move(fresh)) : std::move(fresh);
  for (auto* above = &root; above != at; above = &child_for(**above, key))
    ++(*above)->leaves;
  return (*at)->is(node_kind::branch) ? &child_for(**at, key) : at;
}

void store(tree_link& leaf, size_t slot, uint64_t count) {
  if (leaf->is(node_kind::narrow_leaf) && count > UINT32_MAX)
    leaf = widened(*leaf);
  if (leaf->is(node_kind::narrow_leaf))
    as<narrow_leaf>(*leaf).counts[slot] = static_cast<uint32_t>(count);
  else
    as<wide_leaf>(*leaf).counts[slot] = count;
}

/// Stores each count for which `replaces(count, old_count)` holds.
template <class F>
void update(tree_link& root, const counter_entry* first, size_t size,
            F replaces) {
  tree_link* leaf = nullptr;
  for (const auto* x = first; x != first + size; ++x) {
    auto key = key_of(x->actor);
    auto slot = x->actor.serial() % row_size;
    if (leaf == nullptr || (*leaf)->first != key - slot) {
      if (!replaces(x->count, count_in(root.get(), x->actor)))
        continue;
      leaf = own_leaf(root, key);
    }
    if (leaf != nullptr && replaces(x->count, count_at(**leaf, slot)))
      store(*leaf, slot, x->count);
  }
}

template <class F>
void for_each_entry(const tree_node* x, F visit) {
  if (x == nullptr || x->is(node_kind::gap))
    return;
  if (x->is(node_kind::branch)) {
    for (const auto& child : as<tree_branch>(*x).children)
      for_each_entry(child.get(), visit);
    return;
  }
  for (size_t i = 0; i < row_size; ++i)
    if (auto count = count_at(*x, i); count != 0)
      visit(counter_entry{actor_of(x->first + i), count});
}

} // namespace

void raise_in(tree_link& root, const counter_entry* first, size_t size) {
  update(root, first, size, std::greater<>{});
}

void assign_in(tree_link& root, const counter_entry* first, size_t size) {
  update(root, first, size, std::not_equal_to<>{});
}

void list_entries(const tree_node* root, std::vector<counter_entry>& out) {
  for_each_entry(root, [&out](const counter_entry& x) { out.push_back(x); });
}

void list_differences(const tree_node* x, const tree_node* y,
                      std::vector<actor_uid>& out) {
  if (x == y)
    return;
  if (x == nullptr || (y != nullptr && y->bits > x->bits)) {
    list_differences(y, x, out);
  } else if (y == nullptr || !x->covers(*y)) {
    for (const auto* tree : {x, y})
      for_each_entry(tree, [&out](const auto& e) { out.push_back(e.actor); });
  } else if (x->is(node_kind::gap)
             || (y->is(node_kind::gap) && y->bits == x->bits)) {
    return;
  } else if (!x->is(node_kind::branch)) {
    for (size_t i = 0; i < row_size; ++i)
      if (count_at(*x, i) != count_at(*y, i))
        out.push_back(actor_of(x->first + i));
  } else {
    const auto& outer = as<tree_branch>(*x);
    for (size_t side = 0; side < 2; ++side) {
      const auto* counterpart = x->bits == y->bits
                                  ? as<tree_branch>(*y).children[side].get()
                                : side == outer.side_of(y->first) ? y
                                                                  : nullptr;
      list_differences(outer.children[side].get(), counterpart, out);
    }
  }
}

} // namespace causal::detail
