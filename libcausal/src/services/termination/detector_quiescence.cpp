// Quiescence: no causal actor on any node has work. Weights cannot tell, since
// work outside all computations has none. So the detector takes consistent
// cuts until one has no work in it.

#include "causal/snapshot/snapshot_actor.hpp"
#include "hooks/survey_registry.hpp"
#include "services/snapshot/collector.hpp"
#include "services/termination/detector.hpp"

namespace causal::detail {

caf::delegated<void> detector::await_quiescence(deadline limit) {
  auto requester = current_sender();
  auto id = current_message_id();
  caf::error problem;
  if (requester && requester->node() != node())
    problem = fail(errc::invalid_argument,
                   "ask a termination actor of the same node for quiescence, "
                   "which covers all nodes");
  auto number = next_number();
  if (auto* x = admit(number, request_kind::quiescence, limit, problem)) {
    if (requester) {
      x->exempt_key = home().key_of(*requester, request_of(id));
      home().shared<survey_registry>().set_exempt(x->exempt_key, true);
    }
    take_next_cut(number);
  }
  return {};
}

void detector::take_next_cut(request_number number) {
  auto at = open_.find(number);
  if (at == open_.end())
    return;
  if (!census_)
    census_ = spawn_work_detector(system());
  auto try_again = [this, number, began = at->second.began] {
    run_after(system(), recheck_after(clock().now() - began),
              [this, number, self = address()] {
                run_in(self, [this, number] { take_next_cut(number); });
              });
  };
  detail::mail(this, take_atom_v)
    .request(census_, caf::infinite)
    .then(
      [this, number, try_again](const snapshot& cut) {
        if (cut.data().has_work)
          try_again();
        else if (auto x = close(number))
          x->promise->deliver(caf::make_message());
      },
      [this, number, try_again](const caf::error& problem) {
        if (problem == errc::timeout)
          try_again();
        else
          refuse(number, problem);
      });
}

} // namespace causal::detail
