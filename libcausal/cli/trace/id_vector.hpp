#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace causal::cli::trace {

template <class Id>
constexpr size_t index_of(Id x) noexcept {
  return static_cast<size_t>(x);
}

/// Consecutive values of the enumeration `Id`.
template <class Id>
class id_range {
public:
  struct iterator {
    Id operator*() const noexcept { return static_cast<Id>(index); }
    void operator++() noexcept { ++index; }
    bool operator!=(iterator x) const noexcept { return index != x.index; }

    size_t index;
  };

  id_range() = default;

  id_range(size_t first, size_t last) noexcept : first_(first), last_(last) {}

  iterator begin() const noexcept { return {first_}; }
  iterator end() const noexcept { return {last_}; }
  bool empty() const noexcept { return first_ == last_; }

  /// Leaves out the first `count`.
  id_range without(size_t count) const noexcept {
    return {first_ + count, last_};
  }

private:
  size_t first_ = 0;
  size_t last_ = 0;
};

/// A vector that only an `Id` can index.
template <class Id, class T>
class id_vector : private std::vector<T> {
public:
  using base = std::vector<T>;
  using base::base;
  using base::begin;
  using base::empty;
  using base::end;
  using base::size;

  decltype(auto) operator[](Id x) { return base::operator[](index_of(x)); }

  decltype(auto) operator[](Id x) const {
    return base::operator[](index_of(x));
  }

  Id add(T x) {
    base::push_back(std::move(x));
    return static_cast<Id>(size() - 1);
  }

  id_range<Id> ids() const noexcept { return {0, size()}; }
};

} // namespace causal::cli::trace
