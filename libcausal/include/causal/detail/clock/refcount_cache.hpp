#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "causal/detail/base/shared_node.hpp"

namespace causal::detail {

void destroy_tree_node(shared_node* x) noexcept;

/// Counts the owners of a vector's log (see `counter_map`), mostly without an
/// atomic instruction.
///
/// Along a chain of messages, one thread keeps adding owners to the newest log
/// and dropping those of an old one. So each thread caches some references to
/// those two. A cached reference counts as an owner, so a thread keeps at most
/// two vectors alive in this way.
class refcount_cache {
public:
  static void add_owner(shared_node* x) noexcept {
    if (x == newest_.node && newest_.count > 0)
      --newest_.count;
    else
      add_owner_slowly(x);
  }

  static void drop_owner(shared_node* x) noexcept {
    if (x == newest_.node && newest_.count < max_cached)
      ++newest_.count;
    else if (x == oldest_.node && oldest_.count < max_cached)
      ++oldest_.count;
    else
      drop_owner_slowly(x);
  }

private:
  /// A thread that only receives would otherwise make the count wrap around.
  static constexpr uint32_t max_cached = 1024;

  /// At a count of zero, `node` may dangle, and is only compared.
  struct entry {
    shared_node* node;
    uint32_t count;
  };

  static void add_owner_slowly(shared_node* x) noexcept;

  static void drop_owner_slowly(shared_node* x) noexcept;

  static void release(entry x) noexcept;

  /// Returns false once the thread is ending.
  static bool may_cache() noexcept;

  CAUSAL_ONE_COPY static inline thread_local entry newest_{};
  CAUSAL_ONE_COPY static inline thread_local entry oldest_{};
};

} // namespace causal::detail
