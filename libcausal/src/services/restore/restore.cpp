#include "causal/restore/restore.hpp"

#include "causal/common/log.hpp"
#include "causal/peers/await_peers.hpp"
#include "causal/snapshot/snapshot_actor.hpp"
#include "services/restore/restore_service.hpp"
#include "services/snapshot/predecessor_runs.hpp"

#include <algorithm>
#include <thread>

namespace causal {

namespace detail {

/// What is behind a `restoration`. It picks the snapshot, calls the factories
/// and makes the report, and has the `restore_leader` take the steps between.
class restore_run {
public:
  restore_run(caf::actor_system& sys, restore_options options)
    : home_(runtime::of(sys)), options_(std::move(options)) {}

  restore_run(const restore_run&) = delete;

  restore_run& operator=(const restore_run&) = delete;

  ~restore_run() { give_up(); }

  caf::error begin(snapshot_store& store) {
    if (options_.timeout.count() <= 0 || options_.timeout > max_restore_timeout)
      return fail(
        errc::invalid_argument,
        "restore_options::timeout must be above zero, and at most a year");
    if (auto problem = home_->readiness())
      return problem;
    if (auto problem = choose_snapshot(store))
      return problem;
    if (auto problem = check_line(*contents))
      return problem;
    std::set<origin_id> running{home_->origin()};
    if (home_->net() != nullptr) {
      auto all = await_peers(home_->system(), options_.timeout);
      if (!all)
        return all.error();
      for (const auto& x : all->peers)
        if (x.up)
          running.insert(x.incarnation);
    }
    forget_predecessors(*contents, std::move(running));
    auto catalog = state_catalog::of(*contents);
    if (auto problem
        = slot().open(catalog, std::make_shared<archive_source>(contents)))
      return problem;
    is_open_ = true;
    return leader().offer_to_others(contents, catalog, options_.timeout);
  }

  caf::expected<restore_report> finish() {
    if (!is_open_)
      return fail(errc::invalid_argument, "this restore is already over");
    auto report = make_report();
    auto problem = report ? await_actors() : report.error();
    if (!problem)
      problem = leader().settle_all(contents, options_.timeout);
    if (problem) {
      give_up();
      return problem;
    }
    is_open_ = false;
    if (auto lost = leader().release_all(runs_, options_.timeout))
      return lost;
    return report;
  }

  std::optional<stored_snapshot> source;
  std::vector<caf::error> damage;
  archive_ptr contents = std::make_shared<archive>(archive{caf_line});

private:
  restore_slot& slot() const { return home_->shared<restore_service>().slot(); }

  restore_leader& leader() const {
    return home_->shared<restore_service>().leader();
  }

  caf::error choose_snapshot(snapshot_store& store) {
    if (!options_.snapshot.empty()) {
      auto named = find_stored(store, options_.snapshot);
      return named ? read(store, *named) : named.error();
    }
    auto all = store.list();
    if (!all)
      return all.error();
    for (auto x = all->rbegin(); x != all->rend(); ++x) {
      auto problem = read(store, *x);
      if (problem != errc::damaged)
        return problem;
      log(log_level::error, [&problem] { return describe(problem); });
      damage.push_back(std::move(problem));
    }
    // A fresh start would store new snapshots, and so push the damaged ones out
    // of the store while they might still be repaired.
    if (!damage.empty())
      return fail(errc::damaged,
                  "no snapshot can be restored; the newest says: "
                    + describe(damage.front()));
    return {};
  }

  caf::error read(snapshot_store& store, const stored_snapshot& which) {
    auto x = read_archive(store, which.key);
    if (!x)
      return x.error();
    contents = std::move(*x);
    source = which;
    return {};
  }

  caf::expected<restore_report> make_report() const {
    restore_report report{
      0, {}, contents->open_requests, contents->pending_actions};
    auto has_lost_handle = [](const archived_message& x) {
      return std::any_of(x.handles.begin(), x.handles.end(),
                         [](auto& y) { return y.actor == actor_ref::unknown; });
    };
    for (const auto& x : contents->states)
      if (std::count(x.handles.begin(), x.handles.end(), actor_ref::unknown) > 0
          || std::any_of(x.messages.begin(), x.messages.end(), has_lost_handle))
        report.with_lost_handles.insert(x.name);
    for (const auto& x : contents->in_flight) {
      if (can_deliver(x)) {
        ++report.delivered;
        if (has_lost_handle(x.content))
          report.with_lost_handles.insert(x.to);
      } else if (auto content = unpacker{home_->system()}(x)) {
        report.undelivered.push_back({x.from, x.to, *content, x.sent, x.delay});
      } else {
        return content.error();
      }
    }
    if (!report.undelivered.empty())
      log(log_level::warning, [&report] {
        return "a restore cannot deliver "
               + std::to_string(report.undelivered.size())
               + " messages, the first to "
               + in_quotes(report.undelivered.front().to);
      });
    return report;
  }

  /// Calls the factories, and waits until each name is enrolled on some node,
  /// or until no further actor can be expected. The step `claims` then finds
  /// the names that are left.
  caf::error await_actors() {
    constexpr std::chrono::milliseconds poll_interval{20};
    constexpr std::chrono::milliseconds retry_interval{100};
    constexpr std::chrono::seconds max_pause{1};
    caf::timespan pause = poll_interval;
    auto start = std::chrono::steady_clock::now();
    std::set<std::string> respawned;
    while (!contents->states.empty()) {
      // A listing visits all actors of all nodes. It would only slow down those
      // that are still fetching their states.
      while (!leader().is_overdue({}, pause))
        std::this_thread::sleep_for(poll_interval);
      auto listed_at = std::chrono::steady_clock::now();
      auto enrolled = list_enrolled(home_->system(), options_.timeout);
      pause = std::clamp<caf::timespan>(
        std::chrono::steady_clock::now() - listed_at, poll_interval, max_pause);
      if (!enrolled && !is_transient(enrolled.error(), start))
        return enrolled.error();
      if (!enrolled) {
        std::this_thread::sleep_for(retry_interval);
        continue;
      }
      runs_ = node_runs::of(*enrolled);
      auto respawned_before = respawned.size();
      auto is_complete = true;
      for (const auto& x : contents->states) {
        if (enrolled->data().find(x.name) != nullptr)
          continue;
        is_complete = false;
        // The actor that a factory has just made may have several names.
        if (auto problem = slot().participant()->is_claimed(x.name)
                             ? caf::error{}
                             : call_factory(x, respawned))
          return problem;
      }
      if (respawned.size() > respawned_before)
        continue;
      if (is_complete || enrolled->data().nodes.size() == 1
          || leader().is_overdue(start, options_.timeout))
        break;
      std::this_thread::sleep_for(pause);
    }
    return {};
  }

  /// Tells whether listing the actors may yet succeed. This node has waited for
  /// its own peers, but the others may still be connecting to each other. And
  /// an actor whose state is on its way holds up the list.
  bool is_transient(const caf::error& problem,
                    std::chrono::steady_clock::time_point start) const {
    return (problem == errc::node_lost || problem == errc::timeout)
           && leader().has_all_followers()
           && !leader().is_overdue(start, options_.timeout);
  }

  /// Calls the factory with the longest prefix of the name of `x`. One actor
  /// may have had several states, so `respawned` has those that have had a
  /// call.
  caf::error call_factory(const archived_state& x,
                          std::set<std::string>& respawned) {
    const auto& all = options_.factories;
    auto fits = [&x](const auto& y) { return x.name.rfind(y.first, 0) == 0; };
    auto factory = std::find_if(all.rbegin(), all.rend(), fits);
    if (factory == all.rend()
        || !respawned.insert(to_string(x.at.actor())).second)
      return {};
    auto reason = failure_of([&] {
      factory->second(x.name);
      return std::string{};
    });
    if (reason.empty())
      return {};
    return fail(errc::invalid_argument, "the factory for " + in_quotes(x.name)
                                          + " has failed: " + reason);
  }

  void give_up() {
    if (std::exchange(is_open_, false))
      std::ignore = leader().release_all(std::nullopt, options_.timeout);
  }

  std::shared_ptr<runtime> home_;
  restore_options options_;
  /// The runs of the nodes that have the states now.
  node_runs runs_;
  bool is_open_ = false;
};

} // namespace detail

const std::optional<stored_snapshot>& restoration::source() const noexcept {
  return run_->source;
}

const std::vector<caf::error>& restoration::damage() const noexcept {
  return run_->damage;
}

std::vector<std::string> restoration::names() const {
  std::vector<std::string> result;
  result.reserve(run_->contents->states.size());
  for (const auto& x : run_->contents->states)
    result.push_back(x.name);
  return result;
}

caf::expected<restore_report> restoration::finish() {
  return run_->finish();
}

caf::expected<restoration> begin_restore(caf::actor_system& sys,
                                         snapshot_store& store,
                                         restore_options options) {
  if (auto problem = detail::check_may_await_cut("causal::begin_restore",
                                                 "call it from main"))
    return problem;
  auto run = std::make_shared<detail::restore_run>(sys, std::move(options));
  if (auto problem = run->begin(store))
    return problem;
  return restoration{std::move(run)};
}

caf::error await_restore(caf::actor_system& sys, caf::timespan timeout) {
  auto home = detail::runtime::of(sys);
  if (auto problem = home->network_readiness())
    return problem;
  return home->shared<detail::restore_service>().slot().await_offer(timeout);
}

} // namespace causal
