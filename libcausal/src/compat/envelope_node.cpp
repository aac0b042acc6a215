#include "compat/envelope_node.hpp"

namespace causal::detail {

namespace {

constexpr uint32_t max_steps = 1U << 14U;

} // namespace

struct envelope_node::shared final : pooled<shared> {
  /// Counts all the messages that may come to share it, which spares the sender
  /// a count for each.
  static constexpr uint32_t first_owners = max_steps + 1;

  explicit shared(const envelope& x) noexcept : first(burst::after(x, 0)) {}

  void drop_owners(uint32_t count) noexcept {
    if (owners.fetch_sub(count, std::memory_order_acq_rel) == count)
      delete this;
  }

  envelope first;
  alignas(cache_line) std::atomic<uint32_t> owners = first_owners;
};

envelope_node& envelope_node::of(caf::mailbox_element& x) {
  if (mark_of(x) <= 0 || (mark_of(x) & is_shared) != 0)
    attach(x, detach_other(x));
  return (mark_of(x) & has_displaced) != 0
           ? *address_in<displaced_field>(x)->node
           : *address_in<envelope_node>(x);
}

void envelope_node::attach_displacing(caf::mailbox_element& x,
                                      std::unique_ptr<envelope_node> node,
                                      mark flags) {
  set_mark(x,
           new displaced_field{std::move(node),
                               std::exchange(borrowed_field::of(x), {})},
           flags | has_displaced);
}

std::unique_ptr<envelope_node>
envelope_node::detach_other(caf::mailbox_element& x) {
  if (mark_of(x) <= 0)
    return std::make_unique<envelope_node>();
  if ((mark_of(x) & has_displaced) != 0) {
    std::unique_ptr<displaced_field> both{address_in<displaced_field>(x)};
    borrowed_field::set_mark(x, 0);
    borrowed_field::of(x) = std::move(both->displaced);
    return std::move(both->node);
  }
  auto* common = address_in<shared>(x);
  auto steps = static_cast<uint64_t>(mark_of(x)) >> address_bits;
  auto node = std::make_unique<envelope_node>(common->first, steps);
  borrowed_field::set_mark(x, 0);
  common->drop_owners(1);
  return node;
}

bool envelope_node::sharing::share(const envelope& env,
                                   caf::mailbox_element& x) {
  // One message alone is cheaper with an envelope node of its own.
  if (mark_of(x) != 0 || !std::exchange(has_had_candidate_, true))
    return false;
  auto steps = open_ != nullptr ? burst::steps_between(open_->first, env) : 0;
  if (steps == 0 || steps >= max_steps || shares_ == max_steps) {
    if (open_ != nullptr)
      close();
    open_ = new shared{env};
    steps = 0;
  }
  if (reinterpret_cast<uintptr_t>(open_) >> address_bits != 0)
    return false;
  ++shares_;
  set_mark(x, open_, static_cast<mark>(steps << address_bits) | is_shared);
  return true;
}

void envelope_node::sharing::close() noexcept {
  std::exchange(open_, nullptr)
    ->drop_owners(shared::first_owners - std::exchange(shares_, 0));
}

} // namespace causal::detail
