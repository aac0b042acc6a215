#pragma once

#include "causal/detail/core/cut_records.hpp"

#include <atomic>
#include <functional>
#include <iterator>

namespace causal::detail {

/// A record that all snapshots share between which its state has not changed.
/// It is immutable once it is in a snapshot.
struct shared_record : state_record {
  explicit shared_record(state_record x) noexcept
    : state_record(std::move(x)) {}

  /// Set while a copy-on-write state has yet to be serialized.
  std::function<void(shared_record&)> write;
  /// Whether it is complete, and holds for as long as its actor does not run.
  std::atomic<bool> is_reusable = false;
  /// Whether it has the description that a store needs.
  bool is_described = false;
  /// Its index in the list that was sorted last. Only a hint.
  std::atomic<uint32_t> rank = UINT32_MAX;
};

using record_ptr = std::shared_ptr<shared_record>;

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

    reference operator*() const noexcept { return **at_; }

    pointer operator->() const noexcept { return at_->get(); }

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

  const_iterator begin() const noexcept {
    return const_iterator{records.data()};
  }

  const_iterator end() const noexcept {
    return const_iterator{records.data() + size()};
  }

  size_t size() const noexcept { return records.size(); }

  bool empty() const noexcept { return records.empty(); }

  const state_record& operator[](size_t i) const { return *records[i]; }

  const state_record& at(size_t i) const { return *records.at(i); }

  void push_back(state_record x) {
    records.push_back(std::make_shared<shared_record>(std::move(x)));
  }

  /// Returns the new record, which may be changed until the list is copied.
  state_record& emplace_back() {
    push_back({});
    return *records.back();
  }

  /// Takes linear time for the records that were last sorted together.
  void sort_by_name();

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
