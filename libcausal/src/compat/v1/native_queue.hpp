#pragma once

// Only for stamped_mailbox.cpp, since a program may instantiate `key` only
// once.

#include "compat/arrivals.hpp"
#include "compat/envelope_node.hpp"

#include <caf/detail/default_mailbox.hpp>
#include <caf/scheduled_actor.hpp>

#include <atomic>

namespace causal::detail {

namespace backdoor {

using mailbox = caf::detail::default_mailbox;
using element_list = caf::intrusive::linked_list<caf::mailbox_element>;
using element_stack = caf::intrusive::stack<caf::mailbox_element>;
using inbox = caf::intrusive::lifo_inbox<caf::mailbox_element>;

/// An explicit instantiation may name private members. This one then defines
/// the functions below, or fails to compile if CAF has changed.
template <auto Mailbox, auto Urgent, auto Normal, auto Inbox, auto Stack,
          auto Stash>
struct key {
  friend mailbox& mailbox_of(caf::scheduled_actor& x) noexcept {
    return x.*Mailbox;
  }

  friend element_list& urgent_of(mailbox& x) noexcept { return x.*Urgent; }

  friend element_list& normal_of(mailbox& x) noexcept { return x.*Normal; }

  friend inbox& inbox_of(mailbox& x) noexcept { return x.*Inbox; }

  friend std::atomic<caf::mailbox_element*>& stack_of(inbox& x) noexcept {
    return x.*Stack;
  }

  friend element_stack& stash_of(caf::scheduled_actor& x) noexcept {
    return x.*Stash;
  }
};

mailbox& mailbox_of(caf::scheduled_actor& x) noexcept;

element_list& urgent_of(mailbox& x) noexcept;

element_list& normal_of(mailbox& x) noexcept;

inbox& inbox_of(mailbox& x) noexcept;

std::atomic<caf::mailbox_element*>& stack_of(inbox& x) noexcept;

element_stack& stash_of(caf::scheduled_actor& x) noexcept;

template struct key<&caf::scheduled_actor::default_mailbox_,
                    &mailbox::urgent_queue_, &mailbox::normal_queue_,
                    &mailbox::inbox_, &inbox::stack_,
                    &caf::scheduled_actor::stash_>;

} // namespace backdoor

/// Works on CAF's default mailbox as that does itself, except that it can walk
/// it, and never destroys a message, which would lose the message's envelope
/// node. A queue of its own would cost each actor two more cache lines.
///
/// Any thread may `push_back`. All else is for the one that runs the actor.
class native_queue {
public:
  using result = caf::intrusive::inbox_result;

  explicit native_queue(caf::detail::default_mailbox& x) noexcept : box_(&x) {}

  /// Leaves `x` alone if the queue is closed.
  result push_back(caf::mailbox_element_ptr& x) noexcept {
    return unseen().push(x);
  }

  void push_front(caf::mailbox_element_ptr x) noexcept {
    auto& list = list_for(*x);
    list.push_front(x.release());
  }

  caf::mailbox_element_ptr pop_front() noexcept {
    if (sorted() == 0) {
      // A single arrival is the usual case, and needs no sorting.
      auto* newest = unseen().take();
      if (newest == nullptr || newest->next == nullptr)
        return caf::mailbox_element_ptr{newest};
      sort(newest);
    }
    return urgent().empty() ? normal().pop_front() : urgent().pop_front();
  }

  /// Has the processor fetch the next message's envelope node.
  void prefetch() const noexcept {
    if (!normal().empty())
      envelope_node::prefetch(*normal().front());
  }

  bool closed() const noexcept { return inbox().closed(); }

  bool blocked() const noexcept { return inbox().blocked(); }

  bool try_block() noexcept { return sorted() == 0 && inbox().try_block(); }

  bool try_unblock() noexcept { return inbox().try_unblock(); }

  /// Refuses further messages. The ones that are there can still be popped.
  void close() noexcept { sort(unseen().close()); }

  size_t size() noexcept {
    sort_arrivals();
    return sorted();
  }

  template <class F>
  void for_each(F visit) {
    sort_arrivals();
    for (auto* list : {&urgent(), &normal()})
      for (auto& x : *list)
        visit(x);
  }

private:
  using element = caf::mailbox_element;

  arrivals unseen() const noexcept {
    return {&inbox(), backdoor::stack_of(inbox())};
  }

  backdoor::element_list& list_for(const element& x) noexcept {
    return x.mid.is_urgent_message() ? urgent() : normal();
  }

  size_t sorted() const noexcept { return urgent().size() + normal().size(); }

  void sort_arrivals() noexcept { sort(unseen().take()); }

  /// Puts each behind what was there before, and so ahead of the newer ones.
  void sort(element* newest) noexcept {
    auto urgent_end = urgent().before_end();
    auto normal_end = normal().before_end();
    while (newest != nullptr) {
      auto* x = std::exchange(newest, static_cast<element*>(newest->next));
      list_for(*x).insert_after(
        x->mid.is_urgent_message() ? urgent_end : normal_end, x);
    }
  }

  backdoor::element_list& urgent() const noexcept {
    return backdoor::urgent_of(*box_);
  }

  backdoor::element_list& normal() const noexcept {
    return backdoor::normal_of(*box_);
  }

  backdoor::inbox& inbox() const noexcept { return backdoor::inbox_of(*box_); }

  backdoor::mailbox* box_;
};

} // namespace causal::detail
