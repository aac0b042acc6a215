#pragma once

#include <caf/intrusive/inbox_result.hpp>
#include <caf/intrusive/linked_list.hpp>
#include <caf/mailbox_element.hpp>

#include <atomic>

namespace causal::detail {

/// Behaves like CAF's default mailbox, except that it can be walked and never
/// destroys a message, which would lose the message's slip.
///
/// Any thread may `push_back`. All else is for the one that runs the actor.
class native_queue {
public:
  using result = caf::intrusive::inbox_result;

  /// Leaves `x` alone if the queue is closed.
  result push_back(caf::mailbox_element_ptr& x) noexcept {
    auto* top = arrivals_.load();
    do {
      if (top == closed_tag())
        return result::queue_closed;
      x->next = top == blocked_tag() ? nullptr : top;
    } while (!arrivals_.compare_exchange_weak(top, x.get()));
    static_cast<void>(x.release());
    return top == blocked_tag() ? result::unblocked_reader : result::success;
  }

  void push_front(caf::mailbox_element_ptr x) noexcept {
    auto& list = list_for(*x);
    list.push_front(x.release());
  }

  caf::mailbox_element_ptr pop_front() noexcept {
    if (sorted() == 0)
      sort_arrivals();
    return urgent_.empty() ? normal_.pop_front() : urgent_.pop_front();
  }

  bool closed() const noexcept { return arrivals_.load() == closed_tag(); }

  bool blocked() const noexcept { return arrivals_.load() == blocked_tag(); }

  bool try_block() noexcept {
    node* empty = nullptr;
    return sorted() == 0 && arrivals_.load() == empty
           && arrivals_.compare_exchange_strong(empty, blocked_tag());
  }

  bool try_unblock() noexcept {
    auto* expected = blocked_tag();
    return arrivals_.compare_exchange_strong(expected, nullptr);
  }

  /// Refuses further messages. The ones that are there can still be popped.
  void close() noexcept { sort(arrivals_.exchange(closed_tag())); }

  size_t size() noexcept {
    sort_arrivals();
    return sorted();
  }

  template <class F>
  void for_each(F visit) {
    sort_arrivals();
    for (auto* list : {&urgent_, &normal_})
      for (auto& x : *list)
        visit(x);
  }

private:
  using node = caf::intrusive::singly_linked<caf::mailbox_element>;
  using element_list = caf::intrusive::linked_list<caf::mailbox_element>;

  static node* blocked_tag() noexcept { return &blocked_tag_; }

  static node* closed_tag() noexcept { return &closed_tag_; }

  static bool is_message(const node* x) noexcept {
    return x != nullptr && x != blocked_tag() && x != closed_tag();
  }

  element_list& list_for(const caf::mailbox_element& x) noexcept {
    return x.mid.is_urgent_message() ? urgent_ : normal_;
  }

  size_t sorted() const noexcept { return urgent_.size() + normal_.size(); }

  void sort_arrivals() noexcept {
    if (is_message(arrivals_.load()))
      sort(arrivals_.exchange(nullptr));
  }

  void sort(node* newest) noexcept {
    node* oldest = nullptr;
    while (is_message(newest)) {
      auto* older = std::exchange(newest->next, oldest);
      oldest = std::exchange(newest, older);
    }
    while (oldest != nullptr) {
      auto* x = static_cast<caf::mailbox_element*>(oldest);
      oldest = x->next;
      list_for(*x).push_back(x);
    }
  }

  static inline node blocked_tag_;
  static inline node closed_tag_;

  /// A stack of the messages that the actor has not seen yet, or a tag.
  std::atomic<node*> arrivals_ = nullptr;
  element_list urgent_;
  element_list normal_;
};

} // namespace causal::detail
