#include "causal/termination/termination_actor.hpp"

#include "causal/actor/actor_context.hpp"
#include "causal/actor/service_actor.hpp"
#include "causal/termination/weight_ledger.hpp"

#include <unordered_map>

namespace causal {

namespace detail {

enum class computation_id : uint64_t {};

struct computation_end {
  computation_id id{};
  uint64_t messages = 0;
};

namespace {

const bool registered
  = register_types<run_atom, termination_report, computation_end>();

/// Owned by its weight, which may outlive the detector.
class computation final : public weight_ledger {
public:
  static weight start(caf::actor_addr detector, computation_id id) {
    return weight{*new computation{std::move(detector), id}};
  }

private:
  computation(caf::actor_addr detector, computation_id id)
    : detector_(std::move(detector)), id_(id) {}

  void on_termination(uint64_t messages) noexcept override {
    notify(detector_, computation_end{id_, messages});
    delete this;
  }

  caf::actor_addr detector_;
  computation_id id_;
};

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
      [this](const computation_end& end) {
        if (auto node = open_.extract(end.id)) {
          auto& [promise, began] = node.mapped();
          promise.deliver(
            termination_report{end.messages, clock().now() - began});
        }
      },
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
    auto id = computation_id{++started_};
    auto began = clock().now();
    envelope env;
    env.share = computation::start(address(), id);
    courier scope{env, home()};
    post(first, std::move(work));
    if (!scope.delivered())
      return not_causal(first);
    open_.emplace(id, open_computation{promise, began});
    return {};
  }

  static caf::error not_causal(const caf::strong_actor_ptr& first) {
    auto what
      = first ? "actor " + std::to_string(first->id()) : "a null handle";
    return fail(errc::invalid_argument,
                "a computation cannot start at " + what
                  + "; give it a local actor with the causal mixin, or a pool "
                    "of such actors");
  }

  termination_options options_;
  uint64_t started_ = 0;
  std::unordered_map<computation_id, open_computation> open_;
};

} // namespace

} // namespace detail

caf::actor spawn_termination_actor(caf::actor_system& sys,
                                   termination_options options) {
  return detail::spawn_service<detail::termination_actor>(sys, options);
}

} // namespace causal
