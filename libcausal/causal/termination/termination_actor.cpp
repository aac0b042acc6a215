#include "causal/termination/termination_actor.hpp"

#include "causal/actor/actor_context.hpp"
#include "causal/actor/service_actor.hpp"
#include "causal/termination/termination_service.hpp"

#include <map>

namespace causal {

namespace detail {

namespace {

const bool registered = register_types<run_atom, termination_report>();

class termination_actor final : public service_actor {
public:
  termination_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                    termination_options options)
    : service_actor(cfg, std::move(home), lane::control), options_(options) {}

  const char* name() const override { return "causal.termination"; }

  caf::behavior make_behavior() override {
    return {
      [this](run_atom, const caf::actor& first, caf::message& work) {
        auto promise = make_response_promise();
        if (auto refusal = start(caf::actor_cast<caf::strong_actor_ptr>(first),
                                 std::move(work), promise))
          promise.deliver(std::move(refusal));
        return caf::delegated<termination_report>{};
      },
      [](const task& x) { x.run(); },
    };
  }

  void on_end() override {
    for (auto& [id, x] : std::exchange(open_, {}))
      x.promise.deliver(fail(errc::stopped,
                             "the termination actor ended before "
                             "the computation was over"));
  }

private:
  struct open_computation {
    caf::response_promise promise;
    caf::actor_clock::time_point began;
    /// Null unless it is on another node.
    caf::strong_actor_ptr remote_first;
  };

  caf::error start(const caf::strong_actor_ptr& first, caf::message work,
                   const caf::response_promise& promise) {
    if (auto problem = home().readiness())
      return problem;
    if (open_.size() >= options_.max_computations)
      return fail(errc::limit_reached,
                  std::to_string(open_.size())
                    + " computations are open; wait for one, or raise "
                      "termination_options::max_computations");
    if (!actor_context::may_stamp(first))
      return not_causal(first);
    auto& service = home().shared<termination_service>();
    computation_id id{home().origin(), service.next_number()};
    auto began = clock().now();
    envelope env;
    env.share = computation::start(id, callbacks(service));
    courier scope{env, home()};
    post(first, std::move(work));
    if (!scope.delivered())
      return not_causal(first);
    auto is_remote = first->node() != node();
    open_.emplace(
      id, open_computation{promise, began, is_remote ? first : nullptr});
    return {};
  }

  /// The ledger may outlive this actor, so it reaches it by messages only.
  computation::callbacks callbacks(const termination_service& service) {
    computation::callbacks tell;
    tell.on_end = [this, self = address(), bury = service.undertaker()](
                    const computation& x, uint64_t messages) {
      // Another thread may be between failing the computation and saying so.
      if (x.has_failed())
        return;
      bury(x, {});
      run_in(self, [this, id = x.id(), messages] { report(id, messages); });
    };
    tell.on_failure = [this, self = address(), bury = service.undertaker()](
                        const computation& x, const std::string& reason) {
      bury(x, reason);
      run_in(self, [this, id = x.id(), reason] { report_failure(id, reason); });
    };
    return tell;
  }

  void report(const computation_id& id, uint64_t messages) {
    auto entry = open_.extract(id);
    if (!entry)
      return;
    auto& [promise, began, remote_first] = entry.mapped();
    // Only the other node could tell that the actor has no mixin.
    if (remote_first && messages == 0)
      promise.deliver(not_causal(remote_first));
    else
      promise.deliver(termination_report{messages, clock().now() - began});
  }

  void report_failure(const computation_id& id, const std::string& reason) {
    if (auto entry = open_.extract(id))
      entry.mapped().promise.deliver(
        fail(errc::node_lost, "the computation cannot be followed to its end: "
                                + reason + "; some of its work may be lost"));
  }

  static caf::error not_causal(const caf::strong_actor_ptr& first) {
    auto what
      = first ? "actor " + std::to_string(first->id()) : "a null handle";
    return fail(errc::invalid_argument,
                "a computation cannot start at " + what
                  + "; give it a living actor with the causal mixin, or a pool "
                    "of such actors");
  }

  termination_options options_;
  std::map<computation_id, open_computation> open_;
};

} // namespace

} // namespace detail

caf::actor spawn_termination_actor(caf::actor_system& sys,
                                   termination_options options) {
  return detail::spawn_service<detail::termination_actor>(sys, options);
}

} // namespace causal
