#include "services/timesync/protocol/timekeeper.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

namespace {

/// About 146 years, so that no sum or difference of two times overflows.
constexpr uint64_t max_ticks = INT64_MAX / 2;

uint64_t ticks_of(wall_time x) {
  auto ticks = x.time_since_epoch().count();
  return std::min(static_cast<uint64_t>(std::max(ticks, int64_t{0})),
                  max_ticks);
}

wall_time read_time(byte_reader& in) {
  return wall_time{timekeeper::duration{in.varint(max_ticks)}};
}

} // namespace

void timekeeper::set_policy(std::optional<policy> x) {
  policy_ = x;
  round_.clear();
}

void timekeeper::start_round(const std::vector<link_id>& nodes) {
  if (!round_.empty())
    finish_round();
  for (auto link : nodes)
    probe(link, round_[link]);
  if (nodes.empty() && policy_->is_reference)
    host_->on_offset({}, {});
}

bool timekeeper::receive(link_id from, byte_reader& letter) {
  auto now = host_->raw_now();
  auto type = letter.up_to(kind::verdict);
  if (type == kind::verdict) {
    clock_offset x;
    x.value = duration{unzigzag(letter.varint(2 * max_ticks))};
    x.error = duration{letter.varint(max_ticks)};
    // The verdict is no older than the first probe that it rests on. The last
    // may have been held up along with it.
    auto at = probed_by_.find(from);
    if (letter.done() && in_group() && at != probed_by_.end())
      host_->on_offset(from, aged({x, at->second}));
    probed_by_.erase(from);
    return letter.done();
  }
  auto number = letter.varint();
  auto for_group = letter.flag();
  if (type == kind::probe) {
    if (for_group && in_group())
      probed_by_.try_emplace(from, host_->uptime());
    auto shift = for_group ? duration::zero() : host_->target();
    host_->send(from, to_bytes(kind::answer, number, in_group(),
                               ticks_of(now + shift),
                               ticks_of(host_->raw_now() + shift)));
    return letter.done();
  }
  auto arrived = read_time(letter);
  auto answered = read_time(letter);
  auto at = round_.find(from);
  if (letter.done() && at != round_.end() && at->second.probe == number)
    take_answer(from, at->second, arrived, answered, for_group || !in_group());
  return letter.done();
}

void timekeeper::probe(link_id to, series& x) {
  x.probe = ++probes_;
  x.probed_at = host_->uptime();
  host_->send(to, to_bytes(kind::probe, x.probe, in_group()));
}

void timekeeper::take_answer(link_id from, series& x, wall_time arrived,
                             wall_time answered, bool usable) {
  auto returned = host_->raw_now();
  // The wall clock may have stepped during the round trip.
  auto sent = returned - (host_->uptime() - x.probed_at);
  auto estimate = policy_->algorithm == timesync_algorithm::ntp
                    ? ntp_offset
                    : cristian_offset;
  sample latest{
    estimate({sent, std::min(arrived, answered), answered, returned},
             policy_->min_transit),
    x.probed_at};
  if (usable && (!x.best || aged(latest).error < aged(*x.best).error))
    x.best = latest;
  x.probe = 0;
  if (++x.answers < policy_->samples && usable)
    probe(from, x);
  else if (std::all_of(round_.begin(), round_.end(),
                       [](const auto& y) { return y.second.probe == 0; }))
    finish_round();
}

clock_offset timekeeper::aged(const sample& x) const {
  auto drift = (host_->uptime() - x.probed_at) * policy_->max_drift;
  return {x.offset.value, x.offset.error + std::chrono::ceil<duration>(drift)};
}

void timekeeper::finish_round() {
  std::map<link_id, clock_offset> found;
  for (const auto& [link, x] : std::exchange(round_, {}))
    if (x.best)
      found[link] = aged(*x.best);
  if (!in_group()) {
    for (const auto& [link, offset] : found)
      host_->on_offset(link, offset);
    return;
  }
  std::vector<clock_offset> all{{}};
  for (const auto& entry : found)
    all.push_back(entry.second);
  auto average = berkeley_average(std::move(all), policy_->tolerance);
  for (const auto& [link, own] : found)
    host_->send(link, to_bytes(kind::verdict,
                               zigzag((average.value - own.value).count()),
                               (average.error + own.error).count()));
  host_->on_offset({}, average);
}

} // namespace causal::detail
