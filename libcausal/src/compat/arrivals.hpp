#pragma once

#include <caf/intrusive/inbox_result.hpp>
#include <caf/mailbox_element.hpp>

#include <atomic>

namespace causal::detail {

/// The stack of messages that an actor has not seen yet, inside CAF's
/// `lifo_inbox`. That class destroys a message that it refuses, which would
/// lose the message's envelope node.
class arrivals {
public:
  using result = caf::intrusive::inbox_result;
  using element = caf::mailbox_element;

  arrivals(void* inbox, std::atomic<element*>& stack) noexcept
    : inbox_(static_cast<char*>(inbox)), stack_(stack) {}

  /// Leaves `x` alone if the inbox is closed.
  result push(caf::mailbox_element_ptr& x) noexcept {
    auto* top = stack_.load();
    do {
      if (top == closed_tag())
        return result::queue_closed;
      x->next = top == blocked_tag() ? nullptr : top;
    } while (!stack_.compare_exchange_weak(top, x.get()));
    static_cast<void>(x.release());
    return top == blocked_tag() ? result::unblocked_reader : result::success;
  }

  /// Returns the newest message, which leads to the older ones, or null.
  element* take() noexcept {
    return is_message(stack_.load()) ? stack_.exchange(nullptr) : nullptr;
  }

  /// The same, but refuses further messages.
  element* close() noexcept {
    auto* top = stack_.exchange(closed_tag());
    return is_message(top) ? top : nullptr;
  }

private:
  element* blocked_tag() const noexcept {
    return reinterpret_cast<element*>(inbox_);
  }

  element* closed_tag() const noexcept {
    return reinterpret_cast<element*>(inbox_ + 1);
  }

  bool is_message(const element* x) const noexcept {
    return x != nullptr && x != blocked_tag() && x != closed_tag();
  }

  char* inbox_;
  std::atomic<element*>& stack_;
};

} // namespace causal::detail
