// Reads and writes single entries. See tree_merge.cpp and tree_gaps.cpp for the
// rest.

#include "clock/counter_tree.hpp"

namespace causal::detail {

namespace {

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
    as<tree_branch>(**at).note_change();
    at = &child_for(**at, key);
  }
  auto fresh = empty_leaf(key);
  *at = *at ? join(*at, std::move(fresh)) : std::move(fresh);
  for (auto* above = &root; above != at; above = &child_for(**above, key)) {
    ++(*above)->leaves;
    (*above)->has_rows = true;
  }
  return (*at)->is(node_kind::branch) ? &child_for(**at, key) : at;
}

/// Stores each count for which `replaces(count, old_count)` holds.
template <class F>
void update(tree_link& root, const counter_entry* first, size_t size,
            F replaces) {
  tree_link* leaf = nullptr;
  for (const auto* x = first; x != first + size; ++x) {
    auto key = key_of(x->actor);
    auto serial = x->actor.serial();
    if (leaf == nullptr || !(*leaf)->covers(key)) {
      if (!replaces(x->count, count_in(root.get(), x->actor)))
        continue;
      leaf = own_leaf(root, key);
    }
    if (leaf != nullptr && replaces(x->count, count_at(**leaf, serial)))
      store(*leaf, serial, x->count);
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
  for (size_t i = 0; i < x->leaves * row_size; ++i)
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

} // namespace causal::detail
