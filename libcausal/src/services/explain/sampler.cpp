#include "services/explain/sampler.hpp"

#include "cluster/network.hpp"
#include "compat/system.hpp"
#include "core/actor_context.hpp"
#include "core/service_actor.hpp"
#include "hooks/survey_registry.hpp"
#include "services/explain/external_weight_table.hpp"

namespace causal::detail {

namespace {

/// How long to wait for a running handler. Its actor's mailbox cannot be read
/// meanwhile, so after this the actor is listed as stuck.
constexpr std::chrono::milliseconds handler_timeout{50};

constexpr std::chrono::milliseconds poll_interval{1};

struct sampling_job {
  work_filter filter;
  findings_handler on_done;
};

/// Asks each actor for a sample, and polls until it has all. An idle actor is
/// sampled at once, and a running one samples itself after its handler.
class sampler final : public service_actor {
public:
  sampler(caf::actor_config& cfg, std::shared_ptr<runtime> home,
          sampling_job job)
    : service_actor(cfg, std::move(home), lane::control),
      job_(std::move(job)) {}

  const char* name() const override { return "causal.sampler"; }

  caf::behavior make_behavior() override {
    samples_ = home().shared<survey_registry>().open();
    for (auto& actor : home().actors().everyone()) {
      auto running = actor_sample::handler::of(actor.context->status());
      survey_hook::ask(*actor.context);
      pending_.push_back({std::move(actor), running});
    }
    timers_ = home().timers().list(
      [this](work_key x) { return job_.filter.wants(x); });
    for (const auto& x : timers_)
      receivers_[x.receiver];
    deadline_ = clock().now() + handler_timeout;
    collect();
    return {[this](caf::tick_atom) { collect(); }};
  }

private:
  struct candidate {
    pinned_context actor;
    /// The handler that the actor was in before it was asked, if any.
    std::optional<actor_sample::handler> running;
  };

  void on_end() override {
    pending_.clear();
    job_ = {};
  }

  void collect() {
    auto is_late = clock().now() >= deadline_;
    auto is_done = [&](const candidate& x) { return try_add(x, is_late); };
    pending_.erase(std::remove_if(pending_.begin(), pending_.end(), is_done),
                   pending_.end());
    if (pending_.empty())
      finish();
    else
      send_later(clock().now() + poll_interval, ctrl(), nullptr,
                 caf::make_message_id(), caf::make_message(caf::tick_atom_v));
  }

  /// Returns false if the actor is still to be waited for.
  bool try_add(const candidate& x, bool is_late) {
    const auto& context = *x.actor.context;
    auto sample = samples_->take(context);
    if (context.has_left())
      return true;
    if (sample) {
      if (x.running && job_.filter.wants(x.running->work)
          && sample->waits.empty())
        sample->running = x.running;
    } else if (is_late) {
      sample
        = actor_sample{{}, actor_sample::handler::of(context.status()), true};
      if (auto request = context.status().request.load();
          sample->running && request != request_key{})
        sample->held_requests.push_back({request, false});
    } else {
      return false;
    }
    add(context, std::move(*sample));
    return true;
  }

  void add(const actor_context& context, actor_sample x) {
    auto is_unwanted = [this](auto& y) { return !job_.filter.wants(y.work); };
    x.mailbox.erase(
      std::remove_if(x.mailbox.begin(), x.mailbox.end(), is_unwanted),
      x.mailbox.end());
    auto items = x.mailbox.size() + x.waits.size() + x.held_requests.size();
    auto has_findings = items > 0 || x.running || x.starting;
    auto receiver = receivers_.find(&context);
    if (!has_findings && receiver == receivers_.end())
      return;
    x.name = home().label_of(home().actors().name_of(context).get(),
                             context.self().id());
    if (receiver != receivers_.end())
      receiver->second = x.name;
    if (has_findings && has_room_for(items + 1))
      found_.actors.push_back(std::move(x));
  }

  void add_timers() {
    std::map<std::tuple<std::string, std::string, work_key>,
             node_findings::timer>
      kinds;
    for (const auto& x : timers_) {
      auto actor = receivers_[x.receiver];
      if (actor.empty())
        actor = x.is_remote ? '#' + std::to_string(x.id) + " on another node"
                            : home().label_of(nullptr, x.id);
      node_findings::timer first{actor, x.types, 0, x.time_left, x.work};
      auto& kind
        = kinds.try_emplace({actor, x.types, x.work}, first).first->second;
      ++kind.count;
      kind.time_left = std::min(kind.time_left, x.time_left);
    }
    for (auto& kind : kinds)
      if (has_room_for(1))
        found_.timers.push_back(std::move(kind.second));
  }

  /// Counts `items` against the limit, whether or not they fit.
  bool has_room_for(size_t items) {
    items_ += items;
    return items_ <= node_findings::max_items;
  }

  void finish() {
    add_timers();
    for (const auto& x :
         home().shared<external_weight_table>().list(job_.filter))
      if (has_room_for(1))
        found_.external.push_back(x);
    findings all;
    all.nodes[home().origin()] = std::move(found_);
    if (!has_room_for(0))
      all.missing_nodes.insert(
        home().net() != nullptr ? home().net()->self().name : "this one");
    job_.on_done(std::move(all));
    quit();
  }

  sampling_job job_;
  std::shared_ptr<sample_set> samples_;
  std::vector<candidate> pending_;
  std::vector<pending_timer> timers_;
  /// The receivers of `timers_`, with their names once they are sampled.
  std::map<const actor_context*, std::string> receivers_;
  caf::actor_clock::time_point deadline_;
  node_findings found_;
  size_t items_ = 0;
};

} // namespace

void sample_system(runtime& home, work_filter filter,
                   findings_handler on_done) {
  // During the shutdown, `spawn_service` would give it a new, empty runtime.
  home.system().spawn<sampler, caf::hidden>(
    home.shared_from_this(),
    sampling_job{std::move(filter), std::move(on_done)});
}

} // namespace causal::detail
