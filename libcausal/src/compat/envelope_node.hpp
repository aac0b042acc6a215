#pragma once

#include "base/block_pool.hpp"
#include "causal/detail/compat/actor_tap.hpp"
#include "compat/borrowed_field.hpp"
#include "envelope/burst.hpp"

#include <caf/mailbox_element.hpp>

#include <memory>

namespace causal::detail {

/// The envelope of a waiting message.
///
/// CAF's `mailbox_element` has no field to spare. So while the message waits, a
/// `borrowed_field` of it holds a *mark*: the address of this node, with flags
/// in its lowest bits.
class envelope_node final : public pooled<envelope_node> {
public:
  class sharing;

  envelope_node() = default;

  envelope_node(actor_tap& tap, caf::mailbox_element& x) : env(tap.seal(x)) {}

  /// For a message that carries nothing but a stamp and a colour.
  envelope_node(const stamp& sent, epoch colour) noexcept
    : env(sent, nullptr, {}, colour) {}

  envelope_node(const envelope& first, uint64_t steps) noexcept
    : env(burst::after(first, steps)) {}

  /// Gives `x` one of its own if it shares one, or if it came before the mixin
  /// was constructed.
  static envelope_node& of(caf::mailbox_element& x);

  static void attach(caf::mailbox_element& x,
                     std::unique_ptr<envelope_node> node) {
    auto flags = node->env.was_skipped ? was_skipped : 0;
    if (mark_of(x) == 0)
      set_mark(x, node.release(), flags);
    else
      attach_displacing(x, std::move(node), flags);
  }

  static std::unique_ptr<envelope_node> detach(caf::mailbox_element& x) {
    if (mark_of(x) <= 0 || (mark_of(x) & (has_displaced | is_shared)) != 0)
      return detach_other(x);
    std::unique_ptr<envelope_node> node{address_in<envelope_node>(x)};
    borrowed_field::set_mark(x, 0);
    return node;
  }

  static bool is_on(const caf::mailbox_element& x) noexcept {
    return mark_of(x) > 0;
  }

  /// Needs no look at the envelope node.
  static bool has_been_skipped(const caf::mailbox_element& x) noexcept {
    return mark_of(x) > 0 && (mark_of(x) & was_skipped) != 0;
  }

  static void prefetch(const caf::mailbox_element& x) noexcept {
    __builtin_prefetch(address_in<char>(x));
    __builtin_prefetch(address_in<char>(x) + cache_line);
  }

  envelope env;

private:
  using mark = int64_t;

  static constexpr mark has_displaced = 1;
  static constexpr mark is_shared = 2;
  static constexpr mark was_skipped = 4;

  /// A shared mark has its steps above these bits.
  static constexpr unsigned address_bits = 48;

  /// Keeps what CAF had in the field.
  struct displaced_field {
    std::unique_ptr<envelope_node> node;
    borrowed_field::content displaced;
  };

  struct shared;

  static mark mark_of(const caf::mailbox_element& x) noexcept {
    return borrowed_field::mark_of(x);
  }

  static void set_mark(caf::mailbox_element& x, const void* address,
                       mark flags) noexcept {
    borrowed_field::set_mark(x, reinterpret_cast<mark>(address) | flags);
  }

  template <class T>
  static T* address_in(const caf::mailbox_element& x) noexcept {
    auto value = mark_of(x);
    if ((value & is_shared) != 0)
      value &= (mark{1} << address_bits) - 1;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<T*>(value
                                & ~(has_displaced | is_shared | was_skipped));
  }

  static void attach_displacing(caf::mailbox_element& x,
                                std::unique_ptr<envelope_node> node,
                                mark flags);

  static std::unique_ptr<envelope_node> detach_other(caf::mailbox_element& x);
};

/// Has the messages of a `burst` within one run of an actor share one envelope
/// node. So a long mailbox takes no more memory than in plain CAF.
class envelope_node::sharing {
public:
  sharing() noexcept = default;

  sharing(const sharing&) = delete;

  sharing& operator=(const sharing&) = delete;

  ~sharing() {
    if (open_ != nullptr)
      close();
  }

  /// Gives `x` either `node`, or a share in one.
  [[gnu::always_inline]] void attach(caf::mailbox_element& x,
                                     std::unique_ptr<envelope_node> node) {
    if (!burst::may_begin_with(node->env) || !share(node->env, x))
      envelope_node::attach(x, std::move(node));
  }

private:
  bool share(const envelope& env, caf::mailbox_element& x);

  void close() noexcept;

  shared* open_ = nullptr;
  /// How many messages share the open envelope node.
  uint32_t shares_ = 0;
  bool has_had_candidate_ = false;
};

} // namespace causal::detail
