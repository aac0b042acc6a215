#pragma once

#include "causal/termination/compute.hpp"
#include "core/service_actor.hpp"
#include "services/termination/outside_hold.hpp"
#include "services/termination/termination_service.hpp"

#include <deque>
#include <map>

namespace causal::detail {

/// The actor behind `spawn_termination_actor`.
class detector final : public service_actor {
public:
  using deadline = std::optional<caf::timespan>;

  detector(caf::actor_config& cfg, std::shared_ptr<runtime> home,
           termination_options options);

  const char* name() const override { return "causal.termination"; }

  caf::behavior make_behavior() override;

  // -- on any thread ----------------------------------------------------------

  using service_actor::home;

  /// Says why no request with `limit` can be taken, if so.
  caf::error check(deadline limit) const;

  case_number next_case() { return case_number{service_->next_number()}; }

  computation_id id_of(case_number number) const {
    return {home().origin(), static_cast<uint64_t>(number)};
  }

  /// Returns the first weight of a new computation, which keeps `outer` until
  /// it is over.
  weight open_ledger(case_number number,
                     const std::shared_ptr<outside_hold>& outer);

private:
  using time_point = caf::actor_clock::time_point;

  enum class matter { computation, quiescence, explanation };

  /// A request that has yet to be answered, or a computation that is late.
  struct open_case {
    matter about{};
    std::optional<caf::response_promise> promise;
    time_point began;
    time_point due = time_point::max();
    /// A first receiver on another node, if any.
    caf::strong_actor_ptr remote_first;
    /// The request, if that is for quiescence.
    request_key excused{};
  };

  void on_end() override;

  /// Takes the current request, or else answers it with an error and returns
  /// null.
  open_case* admit(case_number number, matter about, deadline limit,
                   caf::error problem = {});

  /// Forgets a case. Returns none if it is unknown, or has had its answer.
  std::optional<open_case> close(case_number number, bool is_over = false);

  void refuse(case_number number, caf::error problem);

  // -- computations, in detector.cpp ------------------------------------------

  caf::delegated<termination_report> run(const std::vector<assignment>& work,
                                         deadline limit);

  void report(case_number number, const work_tally& done);

  // -- quiescence.cpp ---------------------------------------------------------

  caf::delegated<void> await_quiescence(deadline limit);

  void look_for_work(case_number number);

  // -- lateness.cpp -----------------------------------------------------------

  caf::delegated<explanation> explain(bool all);

  /// Has `check_deadlines` called at the first deadline.
  void set_alarm();

  void check_deadlines();

  /// Has one survey serve many of `inquiries_`.
  void inquire();

  void answer_inquiry(case_number number, const explanation& why);

  const termination_options options_;
  termination_service* service_;
  std::map<case_number, open_case> open_;
  caf::actor census_;
  /// One alarm serves all, since a timer of CAF 0.17 cannot be cancelled.
  std::set<std::pair<time_point, case_number>> deadlines_;
  time_point alarm_ = time_point::max();
  /// The cases that wait for an explanation.
  std::map<case_number, work_filter> inquiries_;
  bool is_inquiring_ = false;
};

} // namespace causal::detail
