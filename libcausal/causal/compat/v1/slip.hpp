#pragma once

#include "causal/clock/block_pool.hpp"
#include "causal/compat/actor_tap.hpp"

#include <caf/mailbox_element.hpp>

#include <chrono>
#include <memory>

namespace causal::detail {

/// The envelope of a waiting message.
///
/// On this line, `mailbox_element` has no spare field and cannot be subclassed.
/// So while it waits, its `enqueue_time` holds the address of a slip, negated
/// to tell it from a time.
class slip final : public pooled<slip> {
public:
  slip() = default;

  slip(actor_tap& tap, caf::mailbox_element& x) : env(tap.seal(x)) {}

  /// Gives `x` a blank one if it came before the mixin was constructed.
  static slip& of(caf::mailbox_element& x) {
    if (number_in(x) >= 0)
      attach(x, std::make_unique<slip>());
    auto* both = timed_in(x);
    return both != nullptr ? *both->paper : *address_in<slip>(x);
  }

  static void attach(caf::mailbox_element& x, std::unique_ptr<slip> paper) {
    auto address = number_in(x) == 0 ? reinterpret_cast<number>(paper.release())
                                     : reinterpret_cast<number>(new timed{
                                         std::move(paper), x.enqueue_time})
                                         + 1;
    x.enqueue_time = time_point{time_point::duration{-address}};
  }

  static std::unique_ptr<slip> detach(caf::mailbox_element& x) {
    auto* paper = &of(x);
    std::unique_ptr<timed> both{timed_in(x)};
    x.enqueue_time = both ? both->enqueue_time : time_point{};
    return both ? std::move(both->paper) : std::unique_ptr<slip>{paper};
  }

  envelope env;

private:
  using time_point = std::chrono::steady_clock::time_point;
  using number = time_point::rep;

  /// CAF sets the time only for an actor with metrics. Then the field holds the
  /// address of this, plus one.
  struct timed {
    std::unique_ptr<slip> paper;
    time_point enqueue_time;
  };

  static number number_in(const caf::mailbox_element& x) noexcept {
    return x.enqueue_time.time_since_epoch().count();
  }

  template <class T>
  static T* address_in(const caf::mailbox_element& x) noexcept {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<T*>(-number_in(x) & ~number{1});
  }

  static timed* timed_in(const caf::mailbox_element& x) noexcept {
    return (number_in(x) & 1) != 0 ? address_in<timed>(x) : nullptr;
  }
};

} // namespace causal::detail
