#include "causal/detail/clock/spare_owners.hpp"

namespace causal::detail {

void spare_owners::buy(shared_node* x) noexcept {
  constexpr uint32_t batch = 32;
  if (x == newest_.node) {
    x->add_owners(batch);
    newest_.count = batch - 1;
    return;
  }
  x->add_owners(1);
  if (may_keep_stock())
    sell(std::exchange(newest_, {x, 0}));
}

void spare_owners::take_in(shared_node* x) noexcept {
  auto keeps = !x->unique() && may_keep_stock();
  sell(keeps ? std::exchange(oldest_, {x, 1}) : stock{x, 1});
}

void spare_owners::sell(stock x) noexcept {
  if (x.count > 0 && x.node->drop_owners(x.count))
    destroy_tree_node(x.node);
}

bool spare_owners::may_keep_stock() noexcept {
  static thread_local bool has_ended = false;
  struct janitor {
    ~janitor() {
      has_ended = true;
      sell(std::exchange(newest_, {}));
      sell(std::exchange(oldest_, {}));
    }
  };
  if (has_ended)
    return false;
  static thread_local janitor at_thread_exit;
  return true;
}

} // namespace causal::detail
