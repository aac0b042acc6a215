#include "causal/detail/core/state_list.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

constexpr unsigned index_bits = 32;

/// Calls `f` for each of `xs`. The records lie all over the heap, so this has
/// the processor fetch each one ahead of time.
template <class F>
void for_each_record(std::vector<record_ptr>& xs, F f) {
  constexpr size_t lead = 16;
  for (size_t i = 0; i < xs.size(); ++i) {
    if (i + lead < xs.size())
      prefetch_record(xs[i + lead].get());
    f(xs[i]);
  }
}

bool is_named_before(const record_ptr& x, const record_ptr& y) noexcept {
  return x->content->name < y->content->name;
}

bool has_same_name(const record_ptr& x, const record_ptr& y) noexcept {
  return x->content->name == y->content->name;
}

} // namespace

state_list::~state_list() {
  for_each_record(records, [](record_ptr& x) { x = nullptr; });
}

std::optional<size_t> state_list::sort_by_name() {
  // There is room for the indices of a list that has since lost some records.
  std::vector<record_ptr> known(size() + size() / 8);
  std::vector<record_ptr> rest;
  uint64_t earlier = 0;
  for_each_record(records, [&](record_ptr& x) {
    auto place = x->place.load(std::memory_order_relaxed);
    if (earlier == 0)
      earlier = place >> index_bits;
    auto index = static_cast<uint32_t>(place);
    if (place != 0 && place >> index_bits == earlier && index < known.size()
        && !known[index])
      known[index] = std::move(x);
    else
      rest.push_back(std::move(x));
  });
  known.erase(std::remove(known.begin(), known.end(), nullptr), known.end());
  // The names tend to come in sorted runs, on which a merge sort is fast.
  std::stable_sort(rest.begin(), rest.end(), is_named_before);
  records.clear();
  std::optional<size_t> duplicate;
  auto next = known.begin();
  for (auto& x : rest) {
    auto end = std::upper_bound(next, known.end(), x, is_named_before);
    std::move(std::exchange(next, end), end, std::back_inserter(records));
    if (!duplicate && !empty() && has_same_name(records.back(), x))
      duplicate = size() - 1;
    records.push_back(std::move(x));
  }
  std::move(next, known.end(), std::back_inserter(records));
  if (duplicate)
    return duplicate;
  // The numbers come round after years, and skip zero.
  static std::atomic<uint64_t> sortings = 0;
  auto place = (sortings++ % UINT32_MAX + 1) << index_bits;
  for_each_record(records, [&place](record_ptr& x) {
    x->place.store(place++, std::memory_order_relaxed);
  });
  return std::nullopt;
}

} // namespace causal::detail
