#include "causal/timesync/timesync_actor.hpp"

#include "causal/common/log.hpp"
#include "compat/system.hpp"
#include "core/service_actor.hpp"
#include "services/timesync/time_service.hpp"

namespace causal {

namespace detail {

namespace {

const bool registered = register_types<time_estimate>();

constexpr size_t max_waiting_requests = 1024;
constexpr unsigned max_samples = 1000;

caf::error check(const timesync_options& x) {
  auto refuse = [](const std::string& rule) {
    return fail(errc::invalid_argument, "timesync_options::" + rule);
  };
  if (x.algorithm > timesync_algorithm::berkeley)
    return refuse("algorithm must be cristian, ntp or berkeley");
  if (x.interval < std::chrono::milliseconds{1}
      || x.interval > std::chrono::hours{24})
    return refuse("interval must be from 1ms to 24h");
  if (x.samples < 1 || x.samples > max_samples)
    return refuse("samples must be 1 to " + std::to_string(max_samples));
  if (x.min_transit.count() < 0)
    return refuse("min_transit must not be negative");
  if (x.tolerance.count() < 0 || x.tolerance > std::chrono::hours{24})
    return refuse("tolerance must be from zero to 24h");
  if (!(x.max_drift >= 0 && x.max_drift < 1))
    return refuse("max_drift must be at least 0 and below 1");
  return {};
}

class timesync_actor final : public service_actor {
public:
  timesync_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                 timesync_options options)
    : service_actor(cfg, std::move(home), lane::control),
      options_(std::move(options)),
      service_(&this->home().shared<time_service>()),
      refusal_(claim()) {
    if (refusal_)
      log(log_level::error, [this] { return describe(refusal_); });
  }

  const char* name() const override { return "causal.timesync"; }

  caf::behavior make_behavior() override {
    if (!refusal_)
      begin();
    return {
      [this](caf::get_atom) {
        ask(make_response_promise());
        return caf::delegated<time_estimate>{};
      },
      [this](caf::tick_atom) { next_round(); },
      [](const task& x) { x.run(); },
    };
  }

  void on_end() override {
    answer(
      fail(errc::stopped, "the timesync actor ended before it could answer"));
    if (refusal_)
      return;
    home().net()->post([x = service_] { x->follow(std::nullopt); });
    service_->claimed = false;
    self_ = nullptr;
  }

private:
  caf::error claim() {
    if (auto problem = check(options_))
      return problem;
    if (auto problem = home().network_readiness())
      return problem;
    if (service_->claimed.exchange(true))
      return fail(errc::duplicate, "this system already has a timesync actor; "
                                   "end that one first");
    self_ = ctrl();
    return {};
  }

  void begin() {
    time_service::plan plan;
    plan.policy = {options_.algorithm, false,
                   options_.samples,   options_.min_transit,
                   options_.tolerance, options_.max_drift};
    plan.reference = options_.reference;
    plan.on_offset = [this, self = address()](clock_offset x) {
      run_in(self, [this, x, when = std::chrono::steady_clock::now()] {
        latest_ = x;
        measured_ = when;
        answer(estimate());
      });
    };
    home().net()->post([x = service_, plan] { x->follow(plan); });
    next_round();
  }

  void next_round() {
    // A request may have come at the very end of a round.
    if (!waiting_.empty() && ++rounds_waited_ > 2)
      answer(fail(errc::node_lost,
                  "no time has come from the reference node "
                    + in_quotes(options_.reference)
                    + "; check that it is connected under that name, and for "
                      "Berkeley that it has a timesync actor too"));
    home().net()->post([x = service_] { x->start_round(); });
    tick_after(*this, options_.interval);
  }

  void ask(caf::response_promise promise) {
    if (refusal_)
      promise.deliver(refusal_);
    else if (latest_)
      promise.deliver(estimate());
    else if (waiting_.size() < max_waiting_requests)
      waiting_.push_back(std::move(promise));
    else
      promise.deliver(
        fail(errc::limit_reached,
             std::to_string(max_waiting_requests)
               + " requests already wait for the first estimate"));
  }

  time_estimate estimate() const {
    const auto& wall = home().wall_clock();
    auto raw = wall.raw_now();
    auto applied = wall.correction().at(raw);
    auto drift
      = (std::chrono::steady_clock::now() - measured_) * options_.max_drift;
    return {latest_->value,
            latest_->error + std::chrono::ceil<caf::timespan>(drift), applied,
            raw + applied};
  }

  void answer(const caf::expected<time_estimate>& result) {
    rounds_waited_ = 0;
    for (auto& promise : std::exchange(waiting_, {}))
      promise.deliver(result);
  }

  timesync_options options_;
  time_service* service_;
  /// Keeps the actor at work when nobody holds its handle.
  caf::strong_actor_ptr self_;
  /// Why this actor does nothing. It answers each request with this.
  caf::error refusal_;
  std::optional<clock_offset> latest_;
  std::chrono::steady_clock::time_point measured_;
  std::vector<caf::response_promise> waiting_;
  unsigned rounds_waited_ = 0;
};

} // namespace

} // namespace detail

caf::actor spawn_timesync_actor(caf::actor_system& sys,
                                timesync_options options) {
  return detail::spawn_service<detail::timesync_actor>(sys, std::move(options));
}

} // namespace causal
