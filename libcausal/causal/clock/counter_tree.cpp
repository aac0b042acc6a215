#include "causal/clock/counter_tree.hpp"

#include <algorithm>
#include <array>

namespace causal::detail {

namespace {

__extension__ using tree_key = unsigned __int128;

constexpr unsigned leaf_bits = 5;
constexpr size_t leaf_size = size_t{1} << leaf_bits;

} // namespace

/// Covers the keys that equal `first` in all but their lowest `bits` bits.
struct tree_node : shared_node {
  tree_node(tree_key any_key, unsigned width) noexcept
    : bits(width), fixed(~tree_key{1} << (width - 1)), first(any_key & fixed) {}

  bool is_leaf() const noexcept { return bits == leaf_bits; }

  bool covers(tree_key key) const noexcept { return (key & fixed) == first; }

  unsigned bits;
  /// The bits that all covered keys share.
  tree_key fixed;
  tree_key first;
};

namespace {

using link = tree_link;

struct leaf : tree_node {
  explicit leaf(tree_key any_key) noexcept : tree_node(any_key, leaf_bits) {}

  std::array<uint64_t, leaf_size> counts{};
};

/// Always has both children.
struct branch : tree_node {
  using tree_node::tree_node;

  size_t side_of(tree_key key) const noexcept {
    auto half = static_cast<uint64_t>(bits > 64 ? key >> 64U : key);
    return (half >> ((bits - 1) % 64)) & 1U;
  }

  std::array<link, 2> children;
};

leaf& as_leaf(const link& x) noexcept {
  return static_cast<leaf&>(*x);
}

branch& as_branch(const link& x) noexcept {
  return static_cast<branch&>(*x);
}

tree_key key_of(actor_uid x) noexcept {
  return tree_key{static_cast<uint64_t>(x.origin())} << 64U | x.serial();
}

actor_uid actor_of(tree_key key) noexcept {
  return {static_cast<origin_id>(key >> 64U), static_cast<uint64_t>(key)};
}

size_t slot_of(tree_key key) noexcept {
  return static_cast<size_t>(key) % leaf_size;
}

unsigned bit_width(tree_key x) noexcept {
  auto high = static_cast<uint64_t>(x >> 64U);
  auto width = high != 0 ? 128 - __builtin_clzll(high)
                         : 64 - __builtin_clzll(static_cast<uint64_t>(x));
  return static_cast<unsigned>(width);
}

/// Puts two nodes that do not overlap under one branch.
link join(link x, link y) {
  link result{new branch{x->first, bit_width(x->first ^ y->first)}};
  auto& parent = as_branch(result);
  auto side = parent.side_of(x->first);
  parent.children[side] = std::move(x);
  parent.children[1 - side] = std::move(y);
  return result;
}

link clone(const link& x) {
  if (x->is_leaf())
    return link{new leaf{as_leaf(x)}};
  return link{new branch{as_branch(x)}};
}

/// Returns the leaf for `key`, after making it and the path to it unshared.
leaf& own_leaf(link& root, tree_key key) {
  auto* at = &root;
  while (*at && (*at)->covers(key)) {
    if (!at->unique())
      *at = clone(*at);
    if ((*at)->is_leaf())
      return as_leaf(*at);
    at = &as_branch(*at).children[as_branch(*at).side_of(key)];
  }
  link fresh{new leaf{key}};
  auto& result = as_leaf(fresh);
  *at = *at ? join(*at, std::move(fresh)) : std::move(fresh);
  return result;
}

link merge_leaves(const link& x, const link& y) {
  const auto& xs = as_leaf(x).counts;
  const auto& ys = as_leaf(y).counts;
  bool x_leads = false;
  bool y_leads = false;
  for (size_t i = 0; i < leaf_size; ++i) {
    x_leads |= xs[i] > ys[i];
    y_leads |= ys[i] > xs[i];
  }
  if (!y_leads)
    return {};
  if (!x_leads)
    return y;
  auto result = clone(x);
  for (size_t i = 0; i < leaf_size; ++i)
    as_leaf(result).counts[i] = std::max(xs[i], ys[i]);
  return result;
}

link merge(const link& x, const link& y);

link merge_branches(const link& x, const link& y) {
  const auto& xs = as_branch(x).children;
  const auto& ys = as_branch(y).children;
  std::array<link, 2> merged{merge(xs[0], ys[0]), merge(xs[1], ys[1])};
  if (!merged[0] && !merged[1])
    return {};
  for (size_t side = 0; side < 2; ++side)
    if (!merged[side])
      merged[side] = xs[side];
  if (merged[0].same_as(ys[0]) && merged[1].same_as(ys[1]))
    return y;
  return join(std::move(merged[0]), std::move(merged[1]));
}

/// Merges `inner` into the child of `outer` that covers it.
link merge_below(const link& outer, const link& inner) {
  const auto& parent = as_branch(outer);
  auto side = parent.side_of(inner->first);
  auto child = merge(parent.children[side], inner);
  return child ? join(std::move(child), parent.children[1 - side]) : link{};
}

/// Returns null if `y` adds nothing to `x`.
link merge(const link& x, const link& y) {
  if (x.same_as(y) || !y)
    return {};
  if (!x)
    return y;
  if (x->bits == y->bits && x->first == y->first)
    return x->is_leaf() ? merge_leaves(x, y) : merge_branches(x, y);
  if (x->bits > y->bits && x->covers(y->first))
    return merge_below(x, y);
  if (y->bits > x->bits && y->covers(x->first)) {
    auto result = merge_below(y, x);
    return result ? result : y;
  }
  return join(x, y);
}

void walk(const link& x,
          const std::function<void(actor_uid, uint64_t)>& visit) {
  if (!x->is_leaf()) {
    for (const auto& child : as_branch(x).children)
      walk(child, visit);
    return;
  }
  for (size_t i = 0; i < leaf_size; ++i)
    if (auto count = as_leaf(x).counts[i]; count != 0)
      visit(actor_of(x->first + i), count);
}

void find_differences(const link& x, const link& y,
                      std::vector<actor_uid>& out) {
  if (x.same_as(y))
    return;
  if (!x || (y && y->bits > x->bits)) {
    find_differences(y, x, out);
  } else if (!y || !x->covers(y->first)) {
    walk(x, [&out](actor_uid actor, uint64_t) { out.push_back(actor); });
    find_differences(y, {}, out);
  } else if (x->is_leaf()) {
    for (size_t i = 0; i < leaf_size; ++i)
      if (as_leaf(x).counts[i] != as_leaf(y).counts[i])
        out.push_back(actor_of(x->first + i));
  } else {
    for (size_t side = 0; side < 2; ++side) {
      const auto& child = as_branch(x).children[side];
      if (x->bits == y->bits)
        find_differences(child, as_branch(y).children[side], out);
      else if (side == as_branch(x).side_of(y->first))
        find_differences(child, y, out);
      else
        find_differences(child, {}, out);
    }
  }
}

/// Calls `change` with the counter and the count of each entry.
template <class F>
void update(link& root, const counter_entry* first, size_t size, F change) {
  leaf* last = nullptr;
  for (const auto* x = first; x != first + size; ++x) {
    auto key = key_of(x->actor);
    if (last == nullptr || !last->covers(key))
      last = &own_leaf(root, key);
    change(last->counts[slot_of(key)], x->count);
  }
}

} // namespace

void destroy_tree_node(shared_node* x) noexcept {
  if (static_cast<tree_node*>(x)->is_leaf())
    delete static_cast<leaf*>(x);
  else
    delete static_cast<branch*>(x);
}

uint64_t counter_tree::get(actor_uid actor) const noexcept {
  if (!root_)
    return 0;
  auto key = key_of(actor);
  const auto* at = &root_;
  while (!(*at)->is_leaf())
    at = &as_branch(*at).children[as_branch(*at).side_of(key)];
  return (*at)->covers(key) ? as_leaf(*at).counts[slot_of(key)] : 0;
}

void counter_tree::raise(const counter_entry* first, size_t size) {
  update(root_, first, size, [](uint64_t& counter, uint64_t count) {
    counter = std::max(counter, count);
  });
}

void counter_tree::assign(const counter_entry* first, size_t size) {
  update(root_, first, size,
         [](uint64_t& counter, uint64_t count) { counter = count; });
}

std::vector<actor_uid>
counter_tree::differences(const counter_tree& other) const {
  std::vector<actor_uid> result;
  find_differences(root_, other.root_, result);
  return result;
}

counter_tree counter_tree::merged(const counter_tree& other) const {
  counter_tree result;
  result.root_ = merge(root_, other.root_);
  return result.root_ ? result : *this;
}

void counter_tree::for_each(
  const std::function<void(actor_uid, uint64_t)>& visit) const {
  if (root_)
    walk(root_, visit);
}

} // namespace causal::detail
