#include "causal/detail/clock/counter_map.hpp"

#include "clock/counter_tree.hpp"

#include <algorithm>

namespace causal::detail {

inline tree_log* counter_map::log() const noexcept {
  return log_size() != 0 ? static_cast<tree_log*>(head()) : nullptr;
}

const tree_node* counter_map::tree() const noexcept {
  return log_size() != 0 ? log()->tree.get() : static_cast<tree_node*>(head());
}

inline counter_map::link counter_map::take_tree() noexcept {
  if (auto* x = log())
    return x->unique() ? std::move(x->tree) : link{x->tree};
  link result{static_cast<tree_node*>(head())};
  word_ = 0;
  return result;
}

inline void counter_map::set(link node, uint32_t entries) noexcept {
  static_assert(tree_log::capacity <= length_mask
                && length_mask < least_block_alignment);
  counter_map old{std::move(*this)};
  shared_node* fresh = node.release();
  word_ = reinterpret_cast<uintptr_t>(fresh) | entries;
}

template <class F>
void counter_map::change_tree(F change) {
  auto root = take_tree();
  if (log_size() != 0)
    raise_in(root, log()->entries.data(), log_size());
  change(root);
  set(std::move(root));
}

counter_map::counter_map(link root) noexcept {
  set(std::move(root));
}

const counter_entry& counter_map::log_entry(uint32_t slot) const noexcept {
  return static_cast<const tree_log*>(head())->entries[slot];
}

counter_map counter_map::log_prefix(uint32_t size) const noexcept {
  auto result = *this;
  result.word_ -= log_size() - size;
  return result;
}

uint64_t counter_map::operator[](actor_uid actor) const noexcept {
  auto may_be_logged
    = log_size() > 0
      && (log()->bloom_filters[log_size() - 1] & tree_log::bit_of(actor)) != 0;
  for (auto slot = may_be_logged ? log_size() : 0; slot-- > 0;)
    if (const auto& x = log()->entries[slot];
        x.actor.serial() == actor.serial()
        && x.actor.origin() == actor.origin())
      return x.count;
  return count_in(tree(), actor);
}

std::vector<counter_entry> counter_map::entries() const {
  std::vector<counter_entry> result;
  counter_map{*this}.change_tree(
    [&result](const link& root) { list_entries(root.get(), result); });
  return result;
}

size_t counter_map::rows() const noexcept {
  return empty() ? 0 : static_cast<tree_node*>(head())->leaves;
}

void counter_map::raise(actor_uid actor, uint64_t count) {
  if (count > (*this)[actor])
    append({actor, count});
}

void counter_map::append(const counter_entry& x) {
  // Lookups try the log first, so a logged entry would hide the gap.
  if (has_gaps() && count_in(tree(), x.actor) == forgotten)
    return;
  auto size = log_size();
  auto* own = log();
  if (size == tree_log::capacity || (size == 0 && !empty() && head()->unique()))
    return change_tree([&x](link& root) { raise_in(root, &x, 1); });
  // Another entry for the same actor overwrites the last one.
  if (size > 0 && own->entries[size - 1].actor == x.actor && own->unique()) {
    own->entries[size - 1].count = x.count;
    return;
  }
  push_to_log(x);
}

void counter_map::push_to_log(const counter_entry& x) {
  auto size = log_size();
  auto* own = log();
  if (size > 0 && own->claim(size)) {
    own->write(size, x);
    ++word_;
    return;
  }
  auto* fork = new tree_log{take_tree()};
  for (uint32_t slot = 0; slot < size; ++slot)
    fork->write(slot, own->entries[slot]);
  fork->write(size, x);
  fork->claimed.store(size + 1, std::memory_order_relaxed);
  set(link{fork}, size + 1);
}

void counter_map::merge(const counter_map& other) {
  if (empty() || (head() == other.head() && log_size() < other.log_size())) {
    *this = other;
  } else if (other.tree() == nullptr || other.tree() == tree()) {
    for (auto slot = head() == other.head() ? 0 : other.log_size(); slot-- > 0;)
      raise(other.log()->entries[slot].actor, other.log()->entries[slot].count);
  } else {
    // The trees go first, so that the logs' entries find fewer shared nodes
    // that must be copied.
    auto root = take_tree();
    merge_into(root, other.tree());
    for (const auto* x : {static_cast<const counter_map*>(this), &other})
      if (x->log_size() != 0)
        raise_in(root, x->log()->entries.data(), x->log_size());
    set(std::move(root));
  }
}

bool counter_map::has_gaps() const noexcept {
  return !empty() && static_cast<tree_node*>(head())->has_gaps;
}

void counter_map::forget(const actor_spans& retired) {
  change_tree([&retired](link& root) { forget_in(root, retired); });
}

actor_spans counter_map::gaps() const {
  std::vector<actor_span> result;
  list_gaps(tree(), result);
  return actor_spans{std::move(result)};
}

void counter_map::add_gaps(const actor_spans& retired) {
  change_tree([&retired](link& root) {
    for (const auto& span : retired.spans())
      detail::add_gaps(root, span);
  });
}

void counter_map::apply(const std::vector<counter_entry>& changes) {
  for (size_t i = 0; i < changes.size(); ++i) {
    const auto& x = changes[i];
    if (changes.size() > tree_log::capacity || x.count <= (*this)[x.actor])
      return change_tree(
        [&](link& root) { assign_in(root, &x, changes.size() - i); });
    append(x);
  }
}

} // namespace causal::detail
