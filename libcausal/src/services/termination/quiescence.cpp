// All actors are quiet when a consistent cut has no work in it. Work that is in
// no computation has no weight, so cuts are taken until one is empty.

#include "causal/snapshot/snapshot_actor.hpp"
#include "hooks/survey_registry.hpp"
#include "services/snapshot/collector.hpp"
#include "services/termination/detector.hpp"

namespace causal::detail {

caf::delegated<void> detector::await_quiescence(deadline limit) {
  auto asker = current_sender();
  auto id = current_message_id();
  caf::error problem;
  if (asker && asker->node() != node())
    problem = fail(errc::invalid_argument,
                   "ask a termination actor of the same node for quiescence, "
                   "which covers all nodes");
  auto number = next_case();
  if (auto* x = admit(number, matter::quiescence, limit, problem)) {
    if (asker) {
      x->excused = home().key_of(*asker, request_of(id));
      home().shared<survey_registry>().set_exempt(x->excused, true);
    }
    look_for_work(number);
  }
  return {};
}

void detector::look_for_work(case_number number) {
  auto at = open_.find(number);
  if (at == open_.end())
    return;
  if (!census_)
    census_ = spawn_work_census(system());
  auto try_again = [this, number, began = at->second.began] {
    run_after(system(), recheck_after(clock().now() - began),
              [this, number, self = address()] {
                run_in(self, [this, number] { look_for_work(number); });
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
