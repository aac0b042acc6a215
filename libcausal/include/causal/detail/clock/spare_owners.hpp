#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "causal/detail/base/shared_node.hpp"

namespace causal::detail {

void destroy_tree_node(shared_node* x) noexcept;

/// Counts the owners of logs mostly without an atomic instruction.
///
/// Along a chain of messages, one thread adds owner after owner to the newest
/// log, and takes them from an old one. So for those two it keeps some counts
/// in stock. A count in stock is an owner like any other, which keeps at most
/// two vectors alive for each thread.
class spare_owners {
public:
  static void add_owner(shared_node* x) noexcept {
    if (x == newest_.node && newest_.count > 0)
      --newest_.count;
    else
      buy(x);
  }

  static void drop_owner(shared_node* x) noexcept {
    if (x == newest_.node && newest_.count < max_stock)
      ++newest_.count;
    else if (x == oldest_.node && oldest_.count < max_stock)
      ++oldest_.count;
    else
      take_in(x);
  }

private:
  /// A thread that only receives would otherwise make the count wrap around.
  static constexpr uint32_t max_stock = 1024;

  /// Without a count, the node may be gone, and is only compared.
  struct stock {
    shared_node* node;
    uint32_t count;
  };

  static void buy(shared_node* x) noexcept;

  static void take_in(shared_node* x) noexcept;

  static void sell(stock x) noexcept;

  /// Returns false once the thread is ending.
  static bool may_keep_stock() noexcept;

  CAUSAL_ONE_COPY static inline thread_local stock newest_{};
  CAUSAL_ONE_COPY static inline thread_local stock oldest_{};
};

} // namespace causal::detail
