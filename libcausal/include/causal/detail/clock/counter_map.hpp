#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/detail/clock/refcount_cache.hpp"

#include <vector>

namespace causal::detail {

class actor_spans;
struct tree_log;
struct tree_node;

/// Stands for the count of a retired actor (one that ended long ago) whose
/// entry has been dropped. It is above all counts, so no merge brings the entry
/// back.
constexpr uint64_t forgotten = UINT64_MAX;

struct counter_entry {
  actor_uid actor;
  uint64_t count = 0;

  friend bool operator==(const counter_entry& x,
                         const counter_entry& y) noexcept {
    return x.actor == y.actor && x.count == y.count;
  }
};

/// The counters of a vector, in one word.
///
/// It points to a radix tree (see counter_tree.hpp), or to a `tree_log`: a tree
/// plus a few newer entries, of which a prefix belongs to this map. A row is
/// the counters of 128 neighbouring actors, and a gap replaces dropped rows. A
/// copy costs one reference count. Copies are independent values, and may be
/// used on different threads.
class counter_map {
public:
  using link = node_ptr<tree_node, destroy_tree_node>;

  counter_map() noexcept = default;

  explicit counter_map(link root) noexcept;

  counter_map(const counter_map& other) noexcept : word_(other.word_) {
    if (log_size() != 0)
      refcount_cache::add_owner(head());
    else if (word_ != 0)
      head()->add_owners(1);
  }

  counter_map(counter_map&& other) noexcept
    : word_(std::exchange(other.word_, 0)) {}

  counter_map& operator=(const counter_map& other) noexcept {
    if (this == &other || head() == other.head())
      word_ = other.word_;
    else
      *this = counter_map{other};
    return *this;
  }

  counter_map& operator=(counter_map&& other) noexcept {
    counter_map taken{std::move(other)};
    std::swap(word_, taken.word_);
    return *this;
  }

  ~counter_map() {
    if (log_size() != 0)
      refcount_cache::drop_owner(head());
    else if (word_ != 0 && head()->drop_owners(1))
      destroy_tree_node(head());
  }

  bool empty() const noexcept { return word_ == 0; }

  /// Compares identity. True implies that the two are equal.
  bool same_as(const counter_map& other) const noexcept {
    return word_ == other.word_;
  }

  /// Zero for an actor without an entry. May be `forgotten`.
  uint64_t operator[](actor_uid actor) const noexcept;

  /// Those above zero and not forgotten, by origin and then by serial.
  std::vector<counter_entry> entries() const;

  /// Its size in rows of 128 actors, of which a gap counts as one.
  size_t rows() const noexcept;

  /// Lifts the entry of `actor` to at least `count`.
  void raise(actor_uid actor, uint64_t count);

  /// @pre The count is above the present entry, unless that is forgotten.
  void append(const counter_entry& x);

  /// Takes the entry-wise maximum.
  void merge(const counter_map& other);

  // -- for retired actors -----------------------------------------------------

  bool has_gaps() const noexcept;

  /// Drops the rows that have only actors of `retired`.
  void forget(const actor_spans& retired);

  /// The actors that are forgotten here.
  actor_spans gaps() const;

  /// Marks all whole rows of `retired` as forgotten, also those without
  /// entries.
  void add_gaps(const actor_spans& retired);

  // -- for codecs -------------------------------------------------------------

  /// Sets entries, also to a lower count.
  void apply(const std::vector<counter_entry>& changes);

  /// Has all entries but those of the log. May be null.
  const tree_node* tree() const noexcept;

  /// How many of the log's entries belong to this map. Zero without a log.
  uint32_t log_size() const noexcept {
    return static_cast<uint32_t>(word_ & length_mask);
  }

  const counter_entry& log_entry(uint32_t slot) const noexcept;

  /// @pre `size` is from one to `log_size()`.
  counter_map log_prefix(uint32_t size) const noexcept;

  /// @pre The log is not full.
  void push_to_log(const counter_entry& x);

private:
  /// The alignment of nodes leaves these bits for the size of the log.
  static constexpr uintptr_t length_mask = 31;

  shared_node* head() const noexcept {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<shared_node*>(word_ & ~length_mask);
  }

  /// Null without a log.
  tree_log* log() const noexcept;

  /// Takes the tree out, to be changed and passed to `set`. Until then, the map
  /// has only the entries of its log.
  link take_tree() noexcept;

  /// Calls `change` with a tree that has all entries, and keeps that.
  template <class F>
  void change_tree(F change);

  void set(link node, uint32_t entries = 0) noexcept;

  uintptr_t word_ = 0;
};

} // namespace causal::detail
