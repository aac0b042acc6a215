#include "causal/snapshot/snapshot_actor.hpp"

#include "causal/actor/service_actor.hpp"
#include "causal/common/log.hpp"
#include "causal/compat/system.hpp"
#include "causal/snapshot/collector.hpp"

#include <algorithm>

namespace causal {

namespace detail {

namespace {

const bool registered = register_types<take_atom>();

constexpr size_t max_waiting_requests = 1024;

/// While a snapshot is stalled, it is looked at after a tenth of its age.
constexpr caf::timespan min_recheck = std::chrono::milliseconds{5};
constexpr caf::timespan max_recheck = std::chrono::milliseconds{250};

class snapshot_actor final : public service_actor {
public:
  snapshot_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                 snapshot_options options)
    : service_actor(cfg, std::move(home), lane::bulk),
      timeout_(
        options.timeout.value_or(this->home().config().snapshot_timeout)) {}

  const char* name() const override { return "causal.snapshot"; }

  caf::behavior make_behavior() override {
    return {
      [this](take_atom) {
        auto promise = make_response_promise();
        if (auto refusal = check_request())
          promise.deliver(std::move(refusal));
        else
          waiting_.push_back(promise);
        advance();
        return caf::delegated<snapshot>{};
      },
      [this](caf::update_atom) { advance(); },
      [this](caf::tick_atom) {
        ticking_ = false;
        advance();
      },
    };
  }

  void on_end() override {
    if (collector_)
      home().actors().close(*collector_);
    serving_.insert(serving_.end(), waiting_.begin(), waiting_.end());
    waiting_.clear();
    answer(
      fail(errc::stopped, "the snapshot actor ended before it could answer"));
  }

private:
  caf::error check_request() const {
    if (timeout_.count() <= 0)
      return fail(errc::invalid_argument,
                  "snapshot_options::timeout must be above zero");
    if (waiting_.size() == max_waiting_requests)
      return fail(errc::limit_reached,
                  std::to_string(max_waiting_requests)
                    + " requests already wait for the next snapshot");
    return home().readiness();
  }

  /// Requests that come in during a snapshot share the next one, so each is
  /// answered with a cut that is later than itself.
  void advance() {
    while (collector_ || !waiting_.empty()) {
      if (!collector_) {
        collector_ = std::make_shared<collector>(home(), address());
        home().actors().line_up(collector_);
      }
      auto was_started = collector_->started();
      auto complete = collector_->step();
      if (!collector_->started())
        return;
      if (!was_started) {
        serving_.swap(waiting_);
        start_ = clock().now();
      }
      auto age = clock().now() - start_;
      if (complete) {
        answer(collector_->finish(system()));
      } else if (age >= timeout_) {
        answer(collector_->time_out(timeout_));
      } else {
        if (!std::exchange(ticking_, true))
          tick_after(*this, std::clamp(age / 10, min_recheck, max_recheck));
        return;
      }
    }
  }

  void answer(const caf::expected<snapshot>& result) {
    if (!result && !serving_.empty())
      log(log_level::warning, [&] { return describe(result.error()); });
    for (auto& promise : std::exchange(serving_, {}))
      promise.deliver(result);
    collector_ = nullptr;
  }

  caf::timespan timeout_;
  std::vector<caf::response_promise> serving_;
  std::vector<caf::response_promise> waiting_;
  std::shared_ptr<collector> collector_;
  caf::actor_clock::time_point start_;
  bool ticking_ = false;
};

} // namespace

} // namespace detail

caf::actor spawn_snapshot_actor(caf::actor_system& sys,
                                snapshot_options options) {
  return detail::spawn_service<detail::snapshot_actor>(sys, options);
}

} // namespace causal
