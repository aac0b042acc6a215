#include "causal/detail/core/state_list.hpp"

#include <algorithm>

namespace causal::detail {

void state_list::sort_by_name() {
  auto by_name = [](const record_ptr& x, const record_ptr& y) {
    return x->name < y->name;
  };
  // There is room for the ranks of a list that has since lost some records.
  std::vector<record_ptr> ranked(size() + size() / 8);
  std::vector<record_ptr> rest;
  for (auto& x : records) {
    auto rank = x->rank.load(std::memory_order_relaxed);
    if (rank < ranked.size() && !ranked[rank])
      ranked[rank] = std::move(x);
    else
      rest.push_back(std::move(x));
  }
  ranked.erase(std::remove(ranked.begin(), ranked.end(), nullptr),
               ranked.end());
  // The names tend to come in sorted runs, on which a merge sort is fast.
  if (!std::is_sorted(ranked.begin(), ranked.end(), by_name))
    std::stable_sort(ranked.begin(), ranked.end(), by_name);
  std::stable_sort(rest.begin(), rest.end(), by_name);
  uint32_t rank = 0;
  for (auto x = ranked.begin(), y = rest.begin();
       x != ranked.end() || y != rest.end(); ++rank) {
    auto takes_rest = x == ranked.end() || (y != rest.end() && by_name(*y, *x));
    records[rank] = std::move(takes_rest ? *y++ : *x++);
    records[rank]->rank.store(rank, std::memory_order_relaxed);
  }
}

} // namespace causal::detail
