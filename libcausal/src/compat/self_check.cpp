#include "compat/self_check.hpp"

#include "compat/arrivals.hpp"
#include "compat/caf_line.hpp"
#include "compat/envelope_node.hpp"

#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace causal::detail {

namespace backdoor {

/// An explicit instantiation may name a private member.
template <auto Stack>
struct inbox_key {
  friend std::atomic<caf::mailbox_element*>& top_of(bare_inbox& x) noexcept {
    return x.*Stack;
  }
};

std::atomic<caf::mailbox_element*>& top_of(bare_inbox& x) noexcept;

template struct inbox_key<&bare_inbox::stack_>;

} // namespace backdoor

namespace {

static_assert(sizeof(void*) == sizeof(int64_t),
              "libcausal needs a 64-bit system");

/// Checks that `arrivals` and CAF's `lifo_inbox` agree on what the stack's
/// top pointer means.
void check_inbox() {
  bare_inbox inbox;
  auto& stack = backdoor::top_of(inbox);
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

void check_borrowed_field() {
  auto x = make_blank_element();
  require_of_caf(borrowed_field::mark_of(*x) == 0,
                 "a new message has a vacant field for its envelope");
  auto node = std::make_unique<envelope_node>();
  const auto* address = node.get();
  envelope_node::attach(*x, std::move(node));
  require_of_caf(borrowed_field::mark_of(*x) > 0,
                 "the highest bit of a heap address is clear");
  require_of_caf(envelope_node::detach(*x).get() == address
                   && borrowed_field::mark_of(*x) == 0,
                 "a message keeps the address of its envelope");
}

} // namespace

void check_caf(caf::actor_system& sys) {
  static std::once_flag checked;
  std::call_once(checked, [&sys] {
    check_caf_line(sys);
    check_inbox();
    check_borrowed_field();
  });
}

void require_of_caf(bool holds, const char* assumption) noexcept {
  if (holds)
    return;
  std::fprintf(stderr,
               "*** libcausal cannot work with this build of CAF. It needs "
               "that %s, which is not so here. Use one of the CAF versions "
               "that docs/building.md lists.\n",
               assumption);
  std::abort();
}

} // namespace causal::detail
