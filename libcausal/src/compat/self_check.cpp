#include "compat/self_check.hpp"

#include "compat/envelope_node.hpp"

#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace causal::detail {

namespace {

static_assert(sizeof(void*) == sizeof(int64_t),
              "libcausal needs a 64-bit system");

void check_borrowed_field() {
  auto x = make_blank_element();
  require_of_caf(borrowed_field::mark_of(*x) == 0,
                 "a new message has a vacant field for its envelope");
  auto paper = std::make_unique<envelope_node>();
  const auto* address = paper.get();
  envelope_node::attach(*x, std::move(paper));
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
