#include "services/explain/explainer.hpp"

#include "core/service_actor.hpp"
#include "services/explain/findings_index.hpp"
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
  explanation_builder(const findings& all, const findings_index& index,
                      const wait_graph& graph, const work_filter& filter)
    : index_(&index), graph_(&graph), waits_(index.waits.wanted_by(filter)) {
    for (auto number : waits_) {
      follow(index.waits[number].actor);
      follow(graph.responder_to(*index.waits[number].value));
    }
    for (auto number : index.busy.wanted_by(filter))
      follow(index.busy[number].actor);
    for (auto number : index.mail.wanted_by(filter)) {
      auto [actor, mail] = index.mail[number];
      follow(actor);
      result_.mailboxes.push_back(
        {actor->name, mail->types, mail->count, mail->was_skipped});
    }
    add_actors(filter);
    add_waits();
    add_timers_and_external(filter);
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
  /// Adds `first` to `reached_`, with all that block it, directly or not.
  void follow(const actor_sample* first) {
    std::vector<const actor_sample*> open{first};
    while (!open.empty()) {
      const auto* actor = open.back();
      open.pop_back();
      if (actor != nullptr && reached_.insert(actor).second)
        for (auto number : index_->actors.at(actor).blocking_waits)
          open.push_back(graph_->responder_to(*index_->waits[number].value));
    }
  }

  void add_actors(const work_filter& filter) {
    std::map<size_t, const actor_sample*> listed;
    auto list = [&](const auto& actors) {
      for (const auto* x : actors)
        listed.emplace(index_->actors.at(x).rank, x);
    };
    list(reached_);
    list(index_->stuck);
    for (auto [rank, x] : listed) {
      if (x->running)
        result_.handlers.push_back(
          {x->name, x->running->time, !filter.wants(x->running->work)});
      if (x->starting)
        result_.starting.push_back(x->name);
      const auto& blocking = index_->actors.at(x).blocking_waits;
      waits_.insert(blocking.begin(), blocking.end());
    }
  }

  void add_waits() {
    for (auto number : waits_) {
      auto [actor, wait] = index_->waits[number];
      const auto* responder = graph_->responder_to(*wait);
      result_.waits.push_back({actor->name,
                               responder != nullptr ? responder->name : "",
                               wait->is_await, wait->timeout});
    }
  }

  void add_timers_and_external(const work_filter& filter) {
    for (auto number : index_->timers.wanted_by(filter)) {
      const auto& x = *index_->timers[number].value;
      result_.timers.push_back({x.actor, x.types, x.count, x.time_left});
    }
    for (auto number : index_->external.wanted_by(filter)) {
      const auto& x = *index_->external[number].value;
      (x.nested != work_key{} ? result_.nested_computations
                              : result_.work_tokens)
        += x.count;
    }
  }

  const findings_index* index_;
  const wait_graph* graph_;
  /// The numbers of those that are wanted, or that block a listed actor.
  std::set<size_t> waits_;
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
  findings_index index{all};
  std::vector<explanation> result;
  result.reserve(filters.size());
  for (const auto& filter : filters)
    result.push_back(
      explanation_builder{all, index, graph, filter}.conclude(deadlocks));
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
