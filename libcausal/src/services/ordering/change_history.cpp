#include "causal/detail/services/ordering/change_history.hpp"

#include "base/record_codec.hpp"

#include <algorithm>
#include <atomic>

namespace causal::detail {

namespace {

/// An actor lives in one process, so its numbers grow over all its shards.
std::atomic<uint64_t> last_number = 0;

} // namespace

change_history::range& change_history::count(actor_uid actor) {
  auto [at, is_new] = ranges_.try_emplace(actor);
  auto& own = at->second;
  // The stamp may be of an actor in another process, whose numbers are higher.
  own.last = sequence_number{
    std::max(last_number.fetch_add(1, std::memory_order_relaxed),
             static_cast<uint64_t>(own.last))
    + 1};
  if (is_new)
    own.first = own.last;
  counts_.tick(actor);
  return own;
}

void change_history::count_update(const stamp& now) {
  auto& own = count(now.actor());
  own.last_update = own.last;
  // The actor's clock may be behind the value's last writer, so an update after
  // another actor's advances the time. The actor's own updates are ordered by
  // their numbers instead. Advancing for those would put the time ahead of the
  // actor's clock, and so ahead of a shard that it deletes and makes again.
  if (latest_.actor != now.actor())
    advance(latest_, {});
  catch_up(latest_, now.time());
  latest_.actor = now.actor();
}

void change_history::count_merge(actor_uid actor) {
  count(actor);
}

void change_history::merge(const change_history& other) {
  counts_.merge(other.counts_);
  for (const auto& [actor, theirs] : other.ranges_) {
    auto& own = ranges_.try_emplace(actor, theirs).first->second;
    own = {std::min(own.first, theirs.first), std::max(own.last, theirs.last),
           std::max(own.last_update, theirs.last_update)};
  }
  latest_ = std::max(latest_, other.latest_);
}

change_history::range change_history::range_of(actor_uid actor) const {
  auto at = ranges_.find(actor);
  return at != ranges_.end() ? at->second : range{};
}

bool change_history::is_updated_before(const change_history& other) const {
  auto key = [](const change_history& x) {
    return std::pair{x.latest_, x.range_of(x.latest_.actor).last_update};
  };
  return key(*this) < key(other);
}

bool change_history::has_same_updates(const change_history& other) const {
  auto is_alike = [&](const auto& x) {
    return range_of(x.first).last_update == other.range_of(x.first).last_update;
  };
  return std::all_of(ranges_.begin(), ranges_.end(), is_alike)
         && std::all_of(other.ranges_.begin(), other.ranges_.end(), is_alike);
}

bool change_history::includes(const change_history& other) const {
  return std::all_of(
    other.ranges_.begin(), other.ranges_.end(), [&](const auto& x) {
      const auto& [actor, theirs] = x;
      auto own = range_of(actor);
      return own.first <= theirs.first && own.last >= theirs.last
             && counts_[actor] >= other.counts_[actor];
    });
}

order compare(const change_history& x, const change_history& y) {
  if (x.includes(y))
    return y.includes(x) ? order::equal : order::after;
  return y.includes(x) ? order::before : order::concurrent;
}

byte_buffer change_history::encode() const {
  auto out = detail::encode(version, latest_.physical.time_since_epoch(),
                            latest_.logical, latest_.actor.origin(),
                            latest_.actor.serial(), ranges_.size());
  for (const auto& [actor, x] : ranges_)
    encode_to(out, actor.origin(), actor.serial(), counts_[actor], x.last,
              x.first, x.last_update);
  return out;
}

std::string change_history::decode(const byte_buffer& bytes) {
  byte_reader in{bytes};
  uint64_t found = 0;
  if (decode_next(in, found) && (found == 0 || found > version))
    return "the shard has format version " + std::to_string(found)
           + ", and this libcausal reads up to version "
           + std::to_string(version);
  auto read_actor = [&in] {
    origin_id origin{};
    uint64_t serial = 0;
    decode_next(in, origin, serial);
    return actor_uid{origin, serial};
  };
  change_history result;
  std::chrono::nanoseconds physical{};
  uint32_t logical = 0;
  decode_next(in, physical, logical);
  result.latest_ = {wall_time{physical}, logical, read_actor()};
  for (auto size = in.length(); size > 0 && in.ok(); --size) {
    auto actor = read_actor();
    uint64_t count = 0;
    decode_next(in, at_most(count, INT64_MAX));
    // In version 1, an actor's changes are numbered by their count.
    range x{{}, sequence_number{count}, {}};
    if (found > 1) {
      decode_next(in, at_most(x.last, INT64_MAX));
      decode_next(in, at_most(x.first, x.last));
    }
    decode_next(in, at_most(x.last_update, x.last));
    result.counts_.raise(actor, count);
    result.ranges_[actor] = x;
  }
  if (!in.done())
    return "the shard's version is truncated or malformed";
  *this = std::move(result);
  return {};
}

} // namespace causal::detail
