#include "services/explain/explainer.hpp"

#include "core/service_actor.hpp"
#include "services/explain/survey_service.hpp"
#include "services/explain/wait_graph.hpp"

#include <algorithm>
#include <unordered_set>

namespace causal::detail {

namespace {

/// Who is in a cycle, and for which request each waits.
using cycle_signature = std::vector<std::pair<std::string, request_key>>;

cycle_signature signature_of(const wait_graph::cycle& x) {
  cycle_signature result;
  for (auto step : x)
    result.emplace_back(step.actor->name, step.wait->request);
  return result;
}

/// Picks from the findings what holds up the work that a filter wants: the
/// actors that have such work, and all that these wait for.
class explanation_builder {
public:
  explanation_builder(const findings& all, const wait_graph& graph,
                      const work_filter& filter)
    : filter_(&filter), graph_(&graph) {
    for (const auto& node : all.nodes) {
      for (const auto& actor : node.second.actors)
        if (is_involved(actor))
          follow(actor);
      add_timers_and_external(node.second);
    }
    for (const auto& node : all.nodes)
      for (const auto& actor : node.second.actors)
        if (actor.is_stuck || reached_.count(&actor) != 0)
          add(actor);
    result_.missing_nodes.assign(all.missing_nodes.begin(),
                                 all.missing_nodes.end());
  }

  explanation conclude(const std::vector<wait_graph::cycle>& deadlocks) {
    for (const auto& cycle : deadlocks) {
      if (reached_.count(cycle.front().actor) == 0)
        continue;
      auto& x = result_.deadlocks.emplace_back();
      for (auto step : cycle) {
        x.cycle.push_back(step.actor->name);
        x.timeout = std::min(x.timeout, step.wait->timeout);
      }
    }
    auto sort = [](auto& xs, auto key) {
      std::stable_sort(xs.begin(), xs.end(),
                       [&](auto& x, auto& y) { return key(x) < key(y); });
    };
    auto by_actor = [](const auto& x) { return std::string_view{x.actor}; };
    sort(result_.deadlocks, [](const auto& x) { return x.cycle.front(); });
    sort(result_.handlers, [](const auto& x) { return -x.time; });
    sort(result_.mailboxes, by_actor);
    sort(result_.timers, by_actor);
    sort(result_.waits, by_actor);
    return std::move(result_);
  }

private:
  bool is_involved(const actor_sample& x) const {
    auto has_wanted = [this](const auto& xs) {
      return std::any_of(xs.begin(), xs.end(), [this](const auto& y) {
        return filter_->wants(y.work);
      });
    };
    return has_wanted(x.mailbox) || has_wanted(x.waits)
           || (x.running && filter_->wants(x.running->work))
           || (x.starting && filter_->wants(*x.starting));
  }

  bool is_relevant(const actor_sample::wait& x) const {
    return x.blocks || filter_->wants(x.work);
  }

  /// Adds `first` to `reached_`, with all that it waits for, directly or not.
  void follow(const actor_sample& first) {
    std::vector<const actor_sample*> open{&first};
    while (!open.empty()) {
      const auto* actor = open.back();
      open.pop_back();
      if (actor != nullptr && reached_.insert(actor).second)
        for (const auto& wait : actor->waits)
          if (is_relevant(wait))
            open.push_back(graph_->responder_to(wait));
    }
  }

  void add(const actor_sample& x) {
    if (x.running)
      result_.handlers.push_back(
        {x.name, x.running->time, !filter_->wants(x.running->work)});
    if (x.starting)
      result_.starting.push_back(x.name);
    for (const auto& mail : x.mailbox)
      if (filter_->wants(mail.work))
        result_.mailboxes.push_back(
          {x.name, mail.types, mail.count, mail.was_skipped});
    for (const auto& wait : x.waits)
      if (const auto* responder = graph_->responder_to(wait); is_relevant(wait))
        result_.waits.push_back({x.name,
                                 responder != nullptr ? responder->name : "",
                                 wait.is_await, wait.timeout});
  }

  void add_timers_and_external(const node_findings& node) {
    for (const auto& x : node.timers)
      if (filter_->wants(x.work))
        result_.timers.push_back({x.actor, x.types, x.count, x.time_left});
    for (const auto& x : node.external)
      if (filter_->wants(x.work))
        (x.nested != work_key{} ? result_.nested_computations
                                : result_.work_tokens)
          += x.count;
  }

  const work_filter* filter_;
  const wait_graph* graph_;
  std::unordered_set<const actor_sample*> reached_;
  explanation result_;
};

/// Returns an explanation for each filter. A cycle counts as a deadlock only if
/// an `earlier` survey has seen it with the same requests. Requests are never
/// reused, so all its actors were waiting at once between the two surveys.
std::vector<explanation> conclude(const findings& all,
                                  const std::vector<work_filter>& filters,
                                  const std::set<cycle_signature>& earlier) {
  wait_graph graph{all};
  std::vector<wait_graph::cycle> deadlocks;
  for (auto& cycle : graph.cycles())
    if (earlier.count(signature_of(cycle)) != 0)
      deadlocks.push_back(std::move(cycle));
  std::vector<explanation> result;
  result.reserve(filters.size());
  for (const auto& filter : filters)
    result.push_back(
      explanation_builder{all, graph, filter}.conclude(deadlocks));
  return result;
}

/// Adds the computations that are nested in the wanted ones, at any depth.
/// Returns whether there were any.
bool add_nested(const findings& all, std::vector<work_filter>& filters) {
  std::multimap<work_key, work_key> nested;
  for (const auto& node : all.nodes)
    for (const auto& x : node.second.external)
      if (x.nested != work_key{})
        nested.emplace(x.work, x.nested);
  auto has_grown = false;
  for (auto& filter : filters) {
    std::vector<work_key> open{filter.only.begin(), filter.only.end()};
    while (!filter.takes_all && !open.empty()) {
      auto [at, end] = nested.equal_range(open.back());
      for (open.pop_back(); at != end; ++at) {
        if (filter.only.insert(at->second).second) {
          open.push_back(at->second);
          has_grown = true;
        }
      }
    }
  }
  return has_grown;
}

void survey_in(const caf::actor_addr& host, runtime& home,
               const std::vector<work_filter>& filters,
               const std::function<void(const findings&)>& on_done) {
  work_filter any;
  for (const auto& x : filters) {
    any.takes_all = any.takes_all || x.takes_all;
    any.only.insert(x.only.begin(), x.only.end());
  }
  home.shared<survey_service>().start(home, any, [=](findings all) {
    run_in(host, [on_done, all = std::move(all)] { on_done(all); });
  });
}

} // namespace

void explain_in(const caf::actor_addr& host, runtime& home,
                const std::vector<work_filter>& filters,
                const explanations_handler& on_done) {
  survey_in(host, home, filters, [=, &home](const findings& all) {
    std::set<cycle_signature> suspects;
    for (const auto& cycle : wait_graph{all}.cycles())
      suspects.insert(signature_of(cycle));
    auto wider = filters;
    if (!add_nested(all, wider) && suspects.empty())
      return on_done(conclude(all, filters, {}));
    survey_in(host, home, wider, [=](const findings& again) {
      on_done(conclude(again, wider, suspects));
    });
  });
}

} // namespace causal::detail
