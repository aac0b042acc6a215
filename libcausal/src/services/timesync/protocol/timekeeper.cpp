#include "services/timesync/protocol/timekeeper.hpp"

#include "base/record_codec.hpp"

#include <algorithm>
#include <utility>

namespace causal::detail {

namespace {

/// About 146 years, so that no sum or difference of two times overflows.
constexpr uint64_t max_ticks = INT64_MAX / 2;

timekeeper::duration since_epoch(wall_time x) {
  return std::clamp(x.time_since_epoch(), {}, timekeeper::duration{max_ticks});
}

struct probe_message {
  uint64_t number = 0;
  /// Whether the sender runs the Berkeley algorithm.
  bool is_berkeley = false;
};

template <class F>
void list_fields(F& f, probe_message& x) {
  f(x.number, x.is_berkeley);
}

struct answer_message {
  uint64_t number = 0;
  bool is_berkeley = false;
  timekeeper::duration arrived{};
  timekeeper::duration answered{};
};

template <class F>
void list_fields(F& f, answer_message& x) {
  f(x.number, x.is_berkeley, at_most(x.arrived, max_ticks),
    at_most(x.answered, max_ticks));
}

struct adjustment_message {
  /// After `zigzag`, so that one limit holds for both signs.
  uint64_t offset = 0;
  timekeeper::duration error{};
};

template <class F>
void list_fields(F& f, adjustment_message& x) {
  f(at_most(x.offset, 2 * max_ticks), at_most(x.error, max_ticks));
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

bool timekeeper::receive(link_id from, byte_reader& message) {
  auto now = host_->raw_now();
  kind type{};
  decode_next(message, at_most(type, kind::adjustment));
  if (type == kind::probe) {
    probe_message x;
    if (!decode(message, x))
      return false;
    if (x.is_berkeley && uses_berkeley())
      probed_by_.try_emplace(from, host_->uptime());
    auto shift = x.is_berkeley ? duration::zero() : host_->target();
    answer_message answer{x.number, uses_berkeley(), since_epoch(now + shift),
                          since_epoch(host_->raw_now() + shift)};
    host_->send(from, encode(kind::answer, answer));
  } else if (type == kind::answer) {
    answer_message x;
    if (!decode(message, x))
      return false;
    auto at = round_.find(from);
    if (at != round_.end() && at->second.probe == x.number)
      take_answer(from, at->second, wall_time{x.arrived}, wall_time{x.answered},
                  x.is_berkeley || !uses_berkeley());
  } else {
    adjustment_message x;
    if (!decode(message, x))
      return false;
    // The adjustment's age counts from the first probe that it rests on. The
    // last probe may have been delayed along with it.
    clock_offset offset{duration{unzigzag(x.offset)}, x.error};
    if (auto probed = probed_by_.extract(from); probed && uses_berkeley())
      host_->on_offset(from, aged({offset, probed.mapped()}));
  }
  return true;
}

void timekeeper::probe(link_id to, probe_series& x) {
  x.probe = ++probes_;
  x.probed_at = host_->uptime();
  host_->send(to, encode(kind::probe, probe_message{x.probe, uses_berkeley()}));
}

void timekeeper::take_answer(link_id from, probe_series& x, wall_time arrived,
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
  if (!uses_berkeley()) {
    for (const auto& [link, offset] : found)
      host_->on_offset(link, offset);
    return;
  }
  std::vector<clock_offset> all{{}};
  for (const auto& entry : found)
    all.push_back(entry.second);
  auto average = berkeley_average(std::move(all), policy_->tolerance);
  for (const auto& [link, own] : found)
    host_->send(link, encode(kind::adjustment,
                             adjustment_message{
                               zigzag((average.value - own.value).count()),
                               average.error + own.error}));
  host_->on_offset({}, average);
}

} // namespace causal::detail
