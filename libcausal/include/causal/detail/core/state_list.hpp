#pragma once

#include "causal/detail/core/cut_records.hpp"

#include <atomic>
#include <functional>
#include <iterator>
#include <optional>

namespace causal::detail {

/// A record that all snapshots share between which its state has not changed.
/// It is immutable once it is in a snapshot.
///
/// All that a snapshot needs to know of an unchanged state is in here, next to
/// the reference counts. That makes one cache miss for each such state, and
/// little memory for a weak pointer to keep.
struct shared_record {
  explicit shared_record(state_record x)
    : content(std::make_unique<state_record>(std::move(x))) {}

  /// Tells whether it has been in a snapshot.
  bool has_place() const noexcept {
    return place.load(std::memory_order_relaxed) != 0;
  }

  /// The number of the last sorting that it was in, and below that, in 32 bits,
  /// its index in the result.
  std::atomic<uint64_t> place = 0;
  /// Whether it is complete, and holds for as long as its actor does not run.
  std::atomic<bool> is_reusable = false;
  /// Whether it has the description that a store needs.
  bool is_described = false;
  bool has_handles = false;
  /// Set while a copy-on-write state has yet to be serialized.
  std::unique_ptr<std::function<void(shared_record&)>> write;
  std::unique_ptr<state_record> content;
};

using record_ptr = std::shared_ptr<shared_record>;

/// Has the processor fetch `x` and its reference counts. `x` may dangle.
inline void prefetch_record(const shared_record* x) noexcept {
  auto address = reinterpret_cast<uintptr_t>(x);
  // NOLINTBEGIN(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<void*>(address - sizeof(void*)), 1);
  __builtin_prefetch(reinterpret_cast<void*>(address + sizeof(void*)), 1);
  // NOLINTEND(performance-no-int-to-ptr)
}

/// The states of a snapshot, or of a node's part. It reads like a vector of
/// `state_record`, but an unchanged state costs it only a pointer.
class state_list {
public:
  class const_iterator {
  public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = state_record;
    using difference_type = ptrdiff_t;
    using pointer = const state_record*;
    using reference = const state_record&;

    explicit const_iterator(const record_ptr* at = nullptr) noexcept
      : at_(at) {}

    reference operator*() const noexcept { return *(*at_)->content; }

    pointer operator->() const noexcept { return &**this; }

    const_iterator& operator++() noexcept {
      ++at_;
      return *this;
    }

    const_iterator operator++(int) noexcept { return const_iterator{at_++}; }

    bool operator==(const_iterator x) const noexcept { return at_ == x.at_; }

    bool operator!=(const_iterator x) const noexcept { return at_ != x.at_; }

  private:
    const record_ptr* at_;
  };

  using value_type = state_record;

  state_list() noexcept = default;

  state_list(const state_list&) = default;

  state_list(state_list&&) noexcept = default;

  state_list& operator=(const state_list&) = default;

  state_list& operator=(state_list&&) noexcept = default;

  ~state_list();

  const_iterator begin() const noexcept {
    return const_iterator{records.data()};
  }

  const_iterator end() const noexcept {
    return const_iterator{records.data() + size()};
  }

  size_t size() const noexcept { return records.size(); }

  bool empty() const noexcept { return records.empty(); }

  const state_record& operator[](size_t i) const {
    return *records[i]->content;
  }

  const state_record& at(size_t i) const { return *records.at(i)->content; }

  void push_back(state_record x) {
    records.push_back(std::make_shared<shared_record>(std::move(x)));
  }

  /// Returns the new record, which may be changed until the list is copied.
  state_record& emplace_back() {
    push_back({});
    return *records.back()->content;
  }

  /// Compares no two records that were last sorted together. Returns the index
  /// of the first of two with the same name, if there are any.
  std::optional<size_t> sort_by_name();

  std::vector<record_ptr> records;
};

/// Serializes as a vector of records.
template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, state_list& xs) {
  return inspect_via(
    f, [&xs] { return std::vector<state_record>(xs.begin(), xs.end()); },
    [&xs](std::vector<state_record> loaded) {
      xs = {};
      for (auto& x : loaded)
        xs.push_back(std::move(x));
      return std::string{};
    });
}

} // namespace causal::detail
