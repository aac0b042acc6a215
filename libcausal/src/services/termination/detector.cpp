#include "services/termination/detector.hpp"

#include "core/actor_context.hpp"
#include "hooks/survey_registry.hpp"
#include "services/termination/termination_meters.hpp"

namespace causal {

namespace detail {

namespace {

const bool registered
  = register_types<run_atom, quiesce_atom, explain_atom, termination_report,
                   std::vector<assignment>, report_request>();

caf::error not_causal(const caf::strong_actor_ptr& first) {
  auto what = first ? "actor " + std::to_string(first->id()) : "a null handle";
  return fail(errc::invalid_argument,
              "a computation cannot start at " + what
                + "; give it a living actor with the causal mixin, or a pool "
                  "of such actors");
}

caf::strong_actor_ptr receiver_of(const assignment& x) {
  return caf::actor_cast<caf::strong_actor_ptr>(x.receiver);
}

} // namespace

detector::detector(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                   termination_options options)
  : service_actor(cfg, std::move(home), lane::control),
    options_(options),
    service_(&this->home().shared<termination_service>()) {}

caf::behavior detector::make_behavior() {
  using assignments = std::vector<assignment>;
  return {
    [this](run_atom, const caf::actor& first, const caf::message& work) {
      return run({{first, work}}, {});
    },
    [this](run_atom, const caf::actor& first, const caf::message& work,
           caf::timespan limit) {
      return run({{first, work}}, limit);
    },
    [this](run_atom, const assignments& work) { return run(work, {}); },
    [this](run_atom, const assignments& work, caf::timespan limit) {
      return run(work, limit);
    },
    [this](run_atom, const report_request& x) {
      admit(x.number, request_kind::computation, x.deadline, x.problem);
      return caf::delegated<termination_report>{};
    },
    [this](quiesce_atom) { return await_quiescence({}); },
    [this](quiesce_atom, caf::timespan limit) {
      return await_quiescence(limit);
    },
    [this](explain_atom) { return explain(false); },
    [this](explain_atom, quiesce_atom) { return explain(true); },
    [](const task& x) { x.run(); },
  };
}

void detector::on_end() {
  while (!open_.empty())
    refuse(open_.begin()->first,
           fail(errc::stopped,
                "the termination actor ended before it could answer"));
  census_ = nullptr;
}

caf::error detector::check(deadline limit) const {
  if (options_.algorithm > termination_algorithm::spanning_tree)
    return fail(errc::invalid_argument,
                "termination_options::algorithm must be weight_throwing, "
                "snapshot or spanning_tree");
  if (limit.value_or(options_.deadline.value_or(caf::timespan::max())).count()
      <= 0)
    return fail(errc::invalid_argument, "a deadline must be above zero");
  return home().readiness();
}

detector::open_request* detector::admit(request_number number,
                                        request_kind kind, deadline limit,
                                        caf::error problem) {
  auto promise = make_response_promise();
  if (!problem)
    problem = check(limit);
  // A detector that is at its limit must still be able to explain why.
  constexpr size_t room_for_explanations = 1024;
  auto room = kind == request_kind::explanation ? room_for_explanations : 0;
  if (!problem && open_.size() >= room
      && open_.size() - room >= options_.max_computations)
    problem = fail(errc::limit_reached,
                   std::to_string(open_.size())
                     + " computations are open; wait for one, or raise "
                       "termination_options::max_computations");
  if (problem) {
    promise.deliver(std::move(problem));
    return nullptr;
  }
  auto& x = open_[number] = {kind, std::move(promise), clock().now()};
  if (kind == request_kind::computation)
    home().shared<termination_meters>().computations_open.add(1);
  constexpr std::chrono::hours century{24 * 365 * 100};
  if (limit = limit ? limit : options_.deadline;
      limit && *limit < century && kind != request_kind::explanation) {
    x.due = x.began + *limit;
    deadlines_.emplace(x.due, number);
    set_alarm();
  }
  return &x;
}

std::optional<detector::open_request> detector::close(request_number number,
                                                      bool is_over) {
  auto entry = open_.extract(number);
  if (!entry)
    return std::nullopt;
  auto& x = entry.mapped();
  deadlines_.erase({x.due, number});
  to_explain_.erase(number);
  if (auto& meters = home().shared<termination_meters>();
      x.kind == request_kind::computation) {
    meters.computations_open.add(-1);
    (is_over ? meters.computations_finished : meters.computations_failed)
      .add(1);
    if (is_over)
      meters.computation_time.add(clock().now() - x.began);
  }
  if (x.kind == request_kind::quiescence)
    home().shared<survey_registry>().set_exempt(x.exempt_key, false);
  return x.promise ? std::optional{std::move(x)} : std::nullopt;
}

void detector::refuse(request_number number, caf::error problem) {
  if (auto x = close(number))
    x->promise->deliver(std::move(problem));
}

caf::delegated<termination_report>
detector::run(const std::vector<assignment>& work, deadline limit) {
  caf::error problem;
  for (const auto& x : work)
    if (!actor_context::may_stamp(receiver_of(x)))
      problem = not_causal(receiver_of(x));
  envelope env;
  auto number = next_number();
  env.share = open_ledger(number, nullptr);
  auto* admitted = admit(number, request_kind::computation, limit, problem);
  for (auto x = work.begin(); admitted != nullptr && x != work.end(); ++x) {
    auto first = receiver_of(*x);
    if (first->node() != node())
      admitted->remote_first = first;
    delivery_scope scope{env, home()};
    post(first, x->content);
    if (!scope.delivered())
      problem = not_causal(first);
  }
  if (problem)
    refuse(number, problem);
  return {};
}

weight detector::open_ledger(request_number number,
                             const std::shared_ptr<external_weight>& outer) {
  // The ledger may outlive this actor, so its callbacks reach the actor only by
  // `run_in`.
  computation_ledger::callbacks listener;
  listener.on_end = [this, self = address(), number, outer](
                      const computation_ledger& x, const work_tally& done) {
    // `on_failure` answers then, though another thread may not have called it
    // yet.
    if (x.has_failed())
      return;
    run_in(self, [this, number, done] { report(number, done); });
    if (outer)
      outer->release(done);
  };
  listener.on_failure
    = [this, self = address(), number, outer](const computation_ledger&,
                                              const std::string& reason) {
        auto text = "the computation cannot be followed to its end: " + reason
                    + "; some of its work may be lost";
        run_in(self, [this, number, text] {
          refuse(number, fail(errc::node_lost, text));
        });
        if (outer) {
          outer->split().fail(reason);
          outer->release();
        }
      };
  return service_->begin(id_of(number), options_.algorithm,
                         std::move(listener));
}

void detector::report(request_number number, const work_tally& done) {
  auto x = close(number, true);
  if (!x)
    return;
  // Whether a remote receiver has the mixin shows only now: without it, no
  // message was counted.
  if (x->remote_first && done.messages == 0)
    x->promise->deliver(not_causal(x->remote_first));
  else
    x->promise->deliver(termination_report{
      done.messages, clock().now() - x->began, done.actors,
      done.control_messages + 1, done.failed_actors, done.failures});
}

} // namespace detail

caf::actor spawn_termination_actor(caf::actor_system& sys,
                                   termination_options options) {
  return detail::spawn_service<detail::detector>(sys, options);
}

} // namespace causal
