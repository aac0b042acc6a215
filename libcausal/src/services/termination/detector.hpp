#pragma once

#include "causal/termination/compute.hpp"
#include "core/service_actor.hpp"
#include "services/termination/external_weight.hpp"
#include "services/termination/termination_service.hpp"

#include <map>
#include <set>

namespace causal::detail {

/// The actor behind `spawn_termination_actor`. It keeps the open requests and
/// their deadlines, and leaves the detection itself to others:
///
/// - A computation gets a ledger from `remote_work`, which reports its end.
/// - For quiescence, it takes consistent cuts until one has no work in it.
/// - For an explanation, or after a missed deadline, it surveys the actors.
class detector final : public service_actor {
public:
  using deadline = std::optional<caf::timespan>;

  detector(caf::actor_config& cfg, std::shared_ptr<runtime> home,
           termination_options options);

  const char* name() const override { return "causal.termination"; }

  caf::behavior make_behavior() override;

  // -- on any thread ----------------------------------------------------------

  using service_actor::home;

  /// Returns an error if the options or `limit` are invalid, or if the system
  /// is not ready.
  caf::error check(deadline limit) const;

  request_number next_number() {
    return request_number{service_->next_number()};
  }

  computation_id id_of(request_number number) const {
    return {home().origin(), static_cast<uint64_t>(number)};
  }

  /// Returns the first weight of a new computation, which is nested in that of
  /// `outer`, if any: it releases `outer` when it is over.
  weight open_ledger(request_number number,
                     const std::shared_ptr<external_weight>& outer);

private:
  using time_point = caf::actor_clock::time_point;

  enum class request_kind { computation, quiescence, explanation };

  /// A request that has yet to be answered, or a computation that has missed
  /// its deadline and still runs.
  struct open_request {
    request_kind kind{};
    /// None once the request has been answered.
    std::optional<caf::response_promise> promise;
    time_point began;
    time_point due = time_point::max();
    /// A first receiver on another node, if any.
    caf::strong_actor_ptr remote_first;
    /// A request for quiescence is exempt from the work that it waits for.
    request_key exempt_key{};
  };

  void on_end() override;

  /// Opens the request that is being handled, or else answers it with an error
  /// and returns null.
  open_request* admit(request_number number, request_kind kind, deadline limit,
                      caf::error problem = {});

  /// Forgets a request, and returns it unless it is unknown or has had its
  /// answer. `is_over` tells the metrics that a computation has not failed.
  std::optional<open_request> close(request_number number,
                                    bool is_over = false);

  void refuse(request_number number, caf::error problem);

  // -- computations, in detector.cpp ------------------------------------------

  caf::delegated<termination_report> run(const std::vector<assignment>& work,
                                         deadline limit);

  void report(request_number number, const work_tally& done);

  // -- detector_quiescence.cpp ------------------------------------------------

  caf::delegated<void> await_quiescence(deadline limit);

  void take_next_cut(request_number number);

  // -- detector_deadlines.cpp -------------------------------------------------

  /// Explains `all` work, or else that of the open requests.
  caf::delegated<explanation> explain(bool all);

  /// Has `check_deadlines` called at the first deadline.
  void set_alarm();

  void check_deadlines();

  /// Starts one survey for a batch of `to_explain_`, unless one is running.
  void start_survey();

  void on_explained(request_number number, const explanation& why);

  const termination_options options_;
  termination_service* service_;
  std::map<request_number, open_request> open_;
  /// Takes the cuts for quiescence. Spawned on first use.
  caf::actor census_;
  /// One alarm serves all deadlines, since a timer of CAF 0.17 cannot be
  /// cancelled.
  std::set<std::pair<time_point, request_number>> deadlines_;
  time_point alarm_ = time_point::max();
  /// The requests that wait for a survey, and the work that each is about.
  std::map<request_number, work_filter> to_explain_;
  bool is_surveying_ = false;
};

} // namespace causal::detail
