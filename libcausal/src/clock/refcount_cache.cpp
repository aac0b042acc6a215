#include "causal/detail/clock/refcount_cache.hpp"

namespace causal::detail {

void refcount_cache::add_owner_slowly(shared_node* x) noexcept {
  constexpr uint32_t batch = 32;
  if (x == newest_.node) {
    x->add_owners(batch);
    newest_.count = batch - 1;
    return;
  }
  x->add_owners(1);
  if (may_cache())
    release(std::exchange(newest_, {x, 0}));
}

void refcount_cache::drop_owner_slowly(shared_node* x) noexcept {
  auto keeps = !x->unique() && may_cache();
  release(keeps ? std::exchange(oldest_, {x, 1}) : entry{x, 1});
}

void refcount_cache::release(entry x) noexcept {
  if (x.count > 0 && x.node->drop_owners(x.count))
    destroy_tree_node(x.node);
}

bool refcount_cache::may_cache() noexcept {
  static thread_local bool has_ended = false;
  struct thread_exit_guard {
    ~thread_exit_guard() {
      has_ended = true;
      release(std::exchange(newest_, {}));
      release(std::exchange(oldest_, {}));
    }
  };
  if (has_ended)
    return false;
  static thread_local thread_exit_guard at_thread_exit;
  return true;
}

} // namespace causal::detail
