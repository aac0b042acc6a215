#include "causal/snapshot/snapshot_actor.hpp"

#include "causal/common/log.hpp"
#include "compat/system.hpp"
#include "core/send_scope.hpp"
#include "core/task_runner.hpp"
#include "services/snapshot/local_source.hpp"
#include "services/snapshot/snapshot_feed.hpp"
#include "services/snapshot/snapshot_meters.hpp"
#include "services/snapshot/snapshot_service.hpp"
#include "services/snapshot/snapshot_settings.hpp"
#include "services/snapshot/store_snapshot.hpp"

namespace causal {

namespace detail {

namespace {

const bool registered = register_types<take_atom>();

constexpr size_t max_waiting_requests = 1024;
constexpr size_t max_name_size = 255;

/// The options, and what only the library asks for; see `cut_scope`.
struct snapshot_job : snapshot_options {
  bool names_only = false;
  bool seeks_work = false;
};

caf::error check(const snapshot_options& x) {
  auto refuse = [](const std::string& rule) {
    return fail(errc::invalid_argument, "snapshot_options::" + rule);
  };
  constexpr std::chrono::hours year{24 * 365};
  if (x.timeout && (x.timeout->count() <= 0 || *x.timeout > year))
    return refuse("timeout must be above zero, and at most a year");
  if (x.algorithm > snapshot_algorithm::chandy_lamport)
    return refuse("algorithm must be colouring or chandy_lamport");
  if (x.interval.count() < 0 || x.interval > year)
    return refuse("interval must be from zero to a year");
  return x.keep == 0 ? refuse("keep must be at least 1") : caf::error{};
}

/// Serves requests for snapshots, one snapshot at a time. It takes each from
/// its `snapshot_source`, has it stored on the disk thread if there is a store,
/// and only then answers and tells the subscribers.
class snapshot_actor final : public service_actor,
                             private snapshot_source::client {
public:
  snapshot_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home,
                 snapshot_job job)
    : service_actor(cfg, std::move(home), lane::bulk),
      job_(std::move(job)),
      scope_(std::make_shared<cut_scope>(cut_scope{
        job_.algorithm == snapshot_algorithm::chandy_lamport, job_.names_only,
        std::move(job_.only), job_.seeks_work, job_.store != nullptr})),
      feed_(&this->home().shared<snapshot_feed>()) {}

  const char* name() const override { return "causal.snapshot"; }

  caf::behavior make_behavior() override {
    client& self = *this;
    if (home().net() != nullptr)
      source_ = home().shared<snapshot_service>().source_for(address(), self);
    else
      source_ = std::make_unique<local_source>(home(), *this, self);
    if (auto problem = refusal())
      note_failure(problem);
    else if (job_.interval.count() > 0)
      schedule_next(clock().now());
    return {
      [this](take_atom) { return take({}); },
      [this](take_atom, const std::string& name) { return take(name); },
      [this](caf::get_atom) -> caf::result<snapshot> {
        if (!latest_)
          return take({});
        return *latest_ ? caf::result<snapshot>{**latest_} : latest_->error();
      },
      [this](caf::subscribe_atom) { return subscribe(sender_address()); },
      [this](caf::subscribe_atom, const caf::actor& who) {
        return subscribe(who.address());
      },
      [this](caf::unsubscribe_atom) { feed_->unsubscribe(sender_address()); },
      [this](caf::unsubscribe_atom, const caf::actor& who) {
        feed_->unsubscribe(who.address());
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
    for (auto& x : std::exchange(serving_, {}))
      x.answer(
        fail(errc::stopped, "the snapshot actor ended before it could answer"));
    latest_.reset();
    store_runner_ = nullptr;
    job_.store = nullptr;
  }

private:
  struct request {
    void answer(const caf::expected<snapshot>& result) {
      if (promise.pending())
        promise.deliver(result);
    }

    caf::response_promise promise;
    /// Empty unless the snapshot is to be kept for good.
    std::string name;
  };

  caf::error refusal() const {
    auto problem = check(job_);
    return problem ? problem : home().readiness();
  }

  caf::error check_request(const std::optional<std::string>& name) const {
    if (name && (!job_.store || name->empty() || name->size() > max_name_size))
      return fail(
        errc::invalid_argument,
        "a named snapshot needs snapshot_options::store, and a name of 1 to "
          + std::to_string(max_name_size) + " bytes");
    if (waiting_.size() == max_waiting_requests)
      return fail(errc::limit_reached,
                  std::to_string(max_waiting_requests)
                    + " requests already wait for the next snapshot");
    return refusal();
  }

  caf::delegated<snapshot> take(const std::optional<std::string>& name) {
    auto promise = make_response_promise();
    if (auto problem = check_request(name))
      promise.deliver(std::move(problem));
    else
      waiting_.push_back({promise, name.value_or("")});
    serve();
    return {};
  }

  caf::result<void> subscribe(const caf::actor_addr& who) {
    if (auto problem = refusal())
      return problem;
    if (auto problem = feed_->subscribe(who))
      return problem;
    return caf::unit;
  }

  /// A snapshot that takes longer than the interval makes the next one late.
  void schedule_next(caf::actor_clock::time_point last) {
    auto due = std::max(last + job_.interval, clock().now());
    send_later(due, ctrl(), nullptr, caf::make_message_id(),
               caf::make_message(task{[this, due] {
                 if (waiting_.empty())
                   waiting_.emplace_back();
                 schedule_next(due);
               }}));
  }

  /// Requests that come in during a snapshot share the next one, so each is
  /// answered with a cut that is later than itself.
  void serve() {
    while (!waiting_.empty() && !std::exchange(busy_, true)) {
      began_ = clock().now();
      auto is_given
        = job_.timeout || value_of(system().config(), snapshot_timeout_option);
      source_->take(
        job_.timeout.value_or(home().shared<snapshot_settings>().timeout),
        is_given ? timeout_source::application : timeout_source::library,
        scope_);
    }
  }

  void on_cut() override {
    serving_.insert(serving_.end(), waiting_.begin(), waiting_.end());
    waiting_.clear();
  }

  void on_result(const caf::expected<snapshot>& result) override {
    if (!result || !job_.store)
      return conclude(result, {});
    std::set<std::string> names;
    for (const auto& x : serving_)
      names.insert(x.name);
    if (!store_runner_)
      store_runner_ = spawn_service<task_runner>(system(), lane::disk);
    run_in(store_runner_.address(), [this, self = address(), node = &home(),
                                     names, options = snapshot_options{job_},
                                     result] {
      run_in(self, [this, result,
                    outcomes = store_guarded(*node, options, *result, names)] {
        conclude(result, outcomes);
      });
    });
  }

  /// `outcomes` is empty unless `result` was to be stored.
  void conclude(const caf::expected<snapshot>& result,
                const store_outcomes& outcomes) {
    auto outcome_for = [&](const request& x) {
      return outcomes.empty() ? result : outcomes.at(x.name);
    };
    std::optional<snapshot> newest;
    for (const auto& x : serving_)
      if (auto outcome = outcome_for(x);
          outcome && (!newest || outcome->key() > newest->key()))
        newest = *outcome;
    // Counted first, so that whoever has the answer finds it in the metrics.
    count(newest.has_value());
    for (auto& x : std::exchange(serving_, {})) {
      auto outcome = outcome_for(x);
      if (!newest)
        note_failure(outcome.error());
      x.answer(outcome);
    }
    if (newest && !job_.names_only) {
      // Kept only if `get_atom` needs it, since a snapshot keeps the actors
      // alive whose handles are in its messages.
      if (job_.interval.count() > 0)
        latest_ = caf::expected<snapshot>{*newest};
      feed_->publish(system(), *newest);
    }
    busy_ = false;
  }

  void count(bool succeeded) {
    if (job_.names_only)
      return;
    auto& meters = home().shared<snapshot_meters>();
    (succeeded ? meters.snapshots_taken : meters.snapshots_failed).add(1);
    if (succeeded)
      meters.snapshot_time.add(clock().now() - began_);
  }

  void note_failure(const caf::error& problem) {
    log(log_level::warning, [&problem] { return describe(problem); });
    if (job_.interval.count() != 0)
      latest_ = caf::expected<snapshot>{problem};
  }

  snapshot_job job_;
  std::shared_ptr<const cut_scope> scope_;
  snapshot_feed* feed_;
  /// The requests that the running snapshot will answer.
  std::vector<request> serving_;
  /// Those that have come since its cut.
  std::vector<request> waiting_;
  /// The latest result. Empty unless the actor has an interval.
  std::optional<caf::expected<snapshot>> latest_;
  std::unique_ptr<snapshot_source> source_;
  caf::actor store_runner_;
  caf::actor_clock::time_point began_;
  bool busy_ = false;
};

caf::expected<snapshot> take_one(caf::actor_system& sys, snapshot_job job) {
  snapshot result;
  if (auto problem = ask(
        sys, spawn_service<snapshot_actor>(sys, std::move(job)),
        [&result](const snapshot& x) { result = x; }, take_atom_v))
    return problem;
  return result;
}

} // namespace

caf::error check_may_await_cut(const char* function, const char* instead) {
  if (send_scope::running() == nullptr)
    return {};
  return fail(errc::would_deadlock,
              std::string{function}
                + " would wait for the causal actor that has called it; "
                + instead);
}

caf::expected<snapshot> list_enrolled(caf::actor_system& sys,
                                      caf::timespan timeout) {
  return take_one(sys, {{timeout}, true});
}

caf::actor spawn_work_detector(caf::actor_system& sys) {
  return spawn_service<snapshot_actor>(sys, snapshot_job{{}, true, true});
}

} // namespace detail

caf::actor spawn_snapshot_actor(caf::actor_system& sys,
                                snapshot_options options) {
  return detail::spawn_service<detail::snapshot_actor>(
    sys, detail::snapshot_job{std::move(options)});
}

caf::expected<snapshot> take_snapshot(caf::actor_system& sys,
                                      snapshot_options options) {
  if (auto problem = detail::check_may_await_cut(
        "causal::take_snapshot", "send take_atom_v to a snapshot actor"))
    return problem;
  if (options.interval.count() != 0)
    return detail::fail(errc::invalid_argument,
                        "causal::take_snapshot takes only one; give "
                        "snapshot_options::interval to a snapshot actor");
  return detail::take_one(sys, {std::move(options)});
}

} // namespace causal
