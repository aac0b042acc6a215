#include "trace/ordering.hpp"

#include "trace/words.hpp"

#include <algorithm>
#include <queue>
#include <tuple>
#include <unordered_map>

namespace causal::cli::trace {

namespace {

/// Replays an execution. Each host is ready with its next event, or waits for
/// one cause of that, or is through.
class replay {
public:
  explicit replay(execution& run)
    : run_(run), hosts_(run.hosts.size()), is_done_(run.events.size()) {
    for (auto x : run.hosts.ids())
      consider(x);
  }

  bool step() {
    if (ready_.empty())
      return false;
    auto x = std::get<event_id>(ready_.top());
    ready_.pop();
    run_.order.push_back(x);
    is_done_[x] = true;
    auto owner = run_.events[x].host;
    hosts_[owner] = {hosts_[owner].done + 1};
    consider(owner);
    if (auto sleepers = waiting_.extract(x))
      for (auto sleeper : sleepers.mapped())
        consider(sleeper);
    return true;
  }

  /// Following the waits from any host that is stuck leads into a cycle.
  void report_cycles(findings& found) const {
    id_vector<host_id, std::optional<host_id>> reached_from(hosts_.size());
    for (auto first : run_.hosts.ids()) {
      if (!next_of(first))
        continue;
      auto at = first;
      for (; !reached_from[at]; at = run_.events[hosts_[at].awaited].host)
        reached_from[at] = first;
      if (reached_from[at] != first)
        continue;
      auto x = *next_of(at);
      auto cause = hosts_[at].awaited;
      found.add_problem(run_.events[x].where,
                        concat({"cycle: ", in_quotes(run_.name(x)),
                                " and its cause ", in_quotes(run_.name(cause)),
                                " (", found.name_of(run_.events[cause].where),
                                ") each come after the other"}));
    }
  }

private:
  struct host_state {
    size_t done = 0;
    /// How many causes of the next event are known to be done.
    size_t causes_done = 0;
    event_id awaited{};
  };

  /// Wall time is coarse, so many events differ in the logical part alone.
  using candidate = std::tuple<wall_time, uint64_t, event_id>;

  std::optional<event_id> next_of(host_id x) const {
    const auto& all = run_.hosts[x].events;
    if (hosts_[x].done == all.size())
      return std::nullopt;
    return all[hosts_[x].done];
  }

  void consider(host_id x) {
    auto next = next_of(x);
    if (!next)
      return;
    auto& state = hosts_[x];
    for (auto cause : run_.events[*next].causes.without(state.causes_done)) {
      state.awaited = run_.links[cause].cause;
      if (!is_done_[state.awaited]) {
        waiting_[state.awaited].push_back(x);
        return;
      }
      ++state.causes_done;
    }
    const auto& it = run_.events[*next];
    ready_.emplace(it.time, it.logical, *next);
  }

  execution& run_;
  id_vector<host_id, host_state> hosts_;
  id_vector<event_id, bool> is_done_;
  std::priority_queue<candidate, std::vector<candidate>, std::greater<>> ready_;
  std::unordered_map<event_id, std::vector<host_id>> waiting_;
};

std::string gap_before(const execution& run, event_id x, uint64_t expected) {
  uint64_t last = run.events[x].number - 1;
  auto missing = last == expected ? "event " + std::to_string(last)
                                  : concat({"events ", std::to_string(expected),
                                            " to ", std::to_string(last)});
  return concat({"gap: ", in_quotes(run.hosts[run.events[x].host].name),
                 " lacks ", missing, " before this one"});
}

} // namespace

void number_events(execution& run, findings& found) {
  auto by_number = [&run](event_id x, event_id y) {
    return std::pair{run.events[x].number, x}
           < std::pair{run.events[y].number, y};
  };
  for (auto& owner : run.hosts) {
    auto& all = owner.events;
    if (!std::is_sorted(all.begin(), all.end(), by_number))
      std::sort(all.begin(), all.end(), by_number);
    uint64_t expected = 1;
    for (size_t i = 0; i < all.size(); ++i) {
      const auto& it = run.events[all[i]];
      if (it.number > expected)
        found.add_gap(it.where, gap_before(run, all[i], expected));
      else if (it.number < expected)
        found.add_problem(
          it.where,
          concat({"repeat: ", in_quotes(run.name(all[i])), " is also at ",
                  found.name_of(run.events[all[i - 1]].where)}));
      expected = uint64_t{it.number} + 1;
    }
  }
}

void order_events(execution& run, findings& found, progress& meter) {
  meter.begin("Ordering", run.events.size());
  replay again{run};
  while (again.step())
    meter.reach(run.order.size());
  again.report_cycles(found);
}

} // namespace causal::cli::trace
