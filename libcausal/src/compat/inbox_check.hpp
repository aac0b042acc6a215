#pragma once

#include "compat/arrivals.hpp"
#include "compat/self_check.hpp"

namespace causal::detail {

/// Checks that `arrivals` and CAF's `lifo_inbox` agree on what `stack` means.
template <class Inbox>
void check_inbox(Inbox& inbox, std::atomic<caf::mailbox_element*>& stack) {
  using result = arrivals::result;
  arrivals ours{&inbox, stack};
  auto older = make_blank_element();
  auto newer = make_blank_element();
  auto* first = older.get();
  auto* second = newer.get();
  require_of_caf(inbox.try_block()
                   && stack == reinterpret_cast<caf::mailbox_element*>(&inbox),
                 "a blocked inbox points to itself");
  require_of_caf(ours.push(older) == result::unblocked_reader
                   && inbox.push_front(newer.release()) == result::success
                   && ours.take() == second && second->next == first
                   && inbox.empty(),
                 "an inbox is a stack with the newest message on top");
  older.reset(first);
  newer.reset(second);
  require_of_caf(ours.close() == nullptr && inbox.closed(),
                 "a closed inbox points one byte past its start");
}

} // namespace causal::detail
