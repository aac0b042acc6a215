#pragma once

#include "trace/execution.hpp"

#include <functional>
#include <memory>

namespace causal::cli::trace {

/// Makes immutable vector clocks that share their common parts.
///
/// Counting concurrent pairs needs the sum of each event's clock. Unlike the
/// library's clocks, these keep that sum in each node of their tree, so it
/// costs nothing even with a million hosts.
class clock_pool {
public:
  struct node;

  /// Null is all zeros. It must not outlive its pool.
  using clock = std::shared_ptr<const node>;
  using visitor = std::function<void(host_id, event_count)>;

  explicit clock_pool(size_t hosts) noexcept;

  static uint64_t sum(const clock& x) noexcept;

  event_count get(const clock& x, host_id host) const noexcept;

  /// Visits the entries above zero.
  void for_each(const clock& x, const visitor& visit) const;

  clock with(const clock& x, host_id host, event_count count) {
    return with(x, height_, index_of(host), count);
  }

  clock merged(const clock& x, const clock& y) { return merged(x, y, height_); }

private:
  struct leaf;
  struct branch;

  clock with(const clock& x, unsigned height, size_t index, event_count count);

  clock merged(const clock& x, const clock& y, unsigned height);

  static void walk(const clock& x, unsigned height, size_t first,
                   const visitor& visit);

  template <class Node, class Content>
  clock make(Content content);

  /// Of all trees; a leaf has zero.
  unsigned height_ = 0;
  uint64_t steps_ = 0;
  size_t live_nodes_ = 0;
};

} // namespace causal::cli::trace
