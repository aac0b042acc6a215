#include "trace/clock_walk.hpp"

namespace causal::cli::trace {

clock_walk::clock_walk(const execution& run)
  : run_(run),
    pool_(run.hosts.size()),
    hosts_(run.hosts.size()),
    events_(run.events.size()) {
  for (const auto& x : run.links)
    ++events_[x.cause].effects_left;
}

void clock_walk::step_to(event_id x) {
  if (present_ != nullptr
      && present_->number == run_.hosts[present_->host].events.size())
    hosts_[present_->host] = {};
  present_ = &run_.events[x];
  for (auto id : present_->causes) {
    auto cause = run_.links[id].cause;
    learn(cause);
    if (--events_[cause].effects_left == 0)
      events_[cause].others = nullptr;
  }
  if (events_[x].effects_left > 0)
    events_[x].others = hosts_[present_->host].others;
}

void clock_walk::learn(event_id cause) {
  const auto& it = run_.events[cause];
  const auto& theirs = events_[cause].others;
  auto& [mine, learned_at] = hosts_[present_->host];
  if (it.host == present_->host || pool_.get(mine, it.host) >= it.number)
    return;
  auto knows_all = pool_.get(theirs, present_->host) >= learned_at;
  mine = pool_.with(knows_all ? theirs : pool_.merged(mine, theirs), it.host,
                    it.number);
  learned_at = present_->number;
}

uint64_t clock_walk::past_size() const noexcept {
  const auto& others = hosts_[present_->host].others;
  return clock_pool::sum(others) - pool_.get(others, present_->host)
         + present_->number - 1;
}

void clock_walk::for_each_entry(const clock_pool::visitor& visit) const {
  visit(present_->host, present_->number);
  pool_.for_each(hosts_[present_->host].others,
                 [&](host_id host, event_count count) {
                   if (host != present_->host)
                     visit(host, count);
                 });
}

/// Each event is concurrent with all earlier in the order but those in its
/// past.
uint64_t count_concurrent_pairs(const execution& run, progress& meter) {
  clock_walk walk{run};
  meter.begin("Counting", run.order.size());
  uint64_t result = 0;
  for (size_t i = 0; i < run.order.size(); ++i) {
    walk.step_to(run.order[i]);
    result += i - walk.past_size();
    meter.reach(i);
  }
  return result;
}

} // namespace causal::cli::trace
