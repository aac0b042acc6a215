#include "causal/snapshot/snapshot_actor.hpp"

#include "causal/actor/service_actor.hpp"
#include "causal/common/log.hpp"
#include "causal/snapshot/local_source.hpp"
#include "causal/snapshot/snapshot_service.hpp"

namespace causal {

namespace detail {

namespace {

const bool registered = register_types<take_atom>();

constexpr size_t max_waiting_requests = 1024;

class snapshot_actor final : public service_actor,
                             private snapshot_source::client {
public:
  snapshot_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                 snapshot_options options)
    : service_actor(cfg, std::move(home), lane::bulk),
      timeout_(
        options.timeout.value_or(this->home().config().snapshot_timeout)) {}

  const char* name() const override { return "causal.snapshot"; }

  caf::behavior make_behavior() override {
    client& self = *this;
    if (home().net() != nullptr)
      source_ = home().shared<snapshot_service>().source_for(address(), self);
    else
      source_ = std::make_unique<local_source>(home(), *this, self);
    return {
      [this](take_atom) {
        auto promise = make_response_promise();
        if (auto refusal = check_request())
          promise.deliver(std::move(refusal));
        else
          waiting_.push_back(promise);
        serve();
        return caf::delegated<snapshot>{};
      },
      [this](caf::update_atom) {
        source_->resume(false);
        serve();
      },
      [this](caf::tick_atom) {
        source_->resume(true);
        serve();
      },
      [this](const task& x) {
        x.run();
        serve();
      },
    };
  }

  void on_end() override {
    source_ = nullptr;
    on_cut();
    on_result(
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
  void serve() {
    while (!waiting_.empty() && !std::exchange(busy_, true))
      source_->take(timeout_);
  }

  void on_cut() override {
    serving_.insert(serving_.end(), waiting_.begin(), waiting_.end());
    waiting_.clear();
  }

  void on_result(const caf::expected<snapshot>& result) override {
    if (!result && !serving_.empty())
      log(log_level::warning, [&] { return describe(result.error()); });
    for (auto& promise : std::exchange(serving_, {}))
      promise.deliver(result);
    busy_ = false;
  }

  caf::timespan timeout_;
  std::vector<caf::response_promise> serving_;
  std::vector<caf::response_promise> waiting_;
  std::unique_ptr<snapshot_source> source_;
  bool busy_ = false;
};

} // namespace

} // namespace detail

caf::actor spawn_snapshot_actor(caf::actor_system& sys,
                                snapshot_options options) {
  return detail::spawn_service<detail::snapshot_actor>(sys, options);
}

} // namespace causal
