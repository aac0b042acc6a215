#include "causal/termination/compute.hpp"

#include "causal/snapshot/snapshot_actor.hpp"
#include "services/termination/detector.hpp"

namespace causal {

namespace {

template <class T, class... Ts>
caf::expected<T> ask_new_detector(caf::actor_system& sys,
                                  termination_options options, Ts... xs) {
  T result;
  if (auto problem = detail::ask(
        sys, spawn_termination_actor(sys, options),
        [&result](const T& x) { result = x; }, std::move(xs)...))
    return problem;
  return result;
}

} // namespace

void detail::begin_computation(
  caf::actor_system& sys, const caf::actor& whom,
  std::optional<caf::timespan> deadline,
  const std::function<void(const caf::actor&, report_request)>& ask,
  const std::function<void()>& begin) {
  auto* own
    = dynamic_cast<detector*>(caf::actor_cast<caf::abstract_actor*>(whom));
  auto problem
    = own != nullptr && &own->home_system() == &sys
        ? own->check(deadline)
        : fail(errc::invalid_argument,
               "causal::compute needs a termination actor of this node");
  if (problem)
    return ask(spawn_termination_actor(sys), {{}, {}, std::move(problem)});
  auto number = own->next_number();
  auto share = own->open_ledger(
    number, external_weight::of_caller(key_of(own->id_of(number))));
  // The request goes first, so that the detector has it before it hears of the
  // computation's end or failure.
  ask(whom, {number, deadline, {}});
  run_with_weight(
    std::move(share), begin,
    own->home().shared<external_weight_table>().shared_from_this());
}

caf::expected<termination_report> run_computation(caf::actor_system& sys,
                                                  const caf::actor& first,
                                                  caf::message work,
                                                  termination_options options) {
  return run_computation(sys, {{first, std::move(work)}}, options);
}

caf::expected<termination_report> run_computation(caf::actor_system& sys,
                                                  std::vector<assignment> work,
                                                  termination_options options) {
  return ask_new_detector<termination_report>(sys, options, run_atom_v,
                                              std::move(work));
}

caf::error await_quiescence(caf::actor_system& sys,
                            std::optional<caf::timespan> deadline) {
  if (auto problem = detail::check_may_await_cut(
        "causal::await_quiescence",
        "send quiesce_atom_v to a termination actor"))
    return problem;
  termination_options options;
  options.deadline = deadline;
  return detail::ask(
    sys, spawn_termination_actor(sys, options), [] {}, quiesce_atom_v);
}

caf::expected<explanation> explain(caf::actor_system& sys) {
  return ask_new_detector<explanation>(sys, {}, explain_atom_v, quiesce_atom_v);
}

} // namespace causal
