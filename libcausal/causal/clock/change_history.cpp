#include "causal/clock/change_history.hpp"

#include <algorithm>

namespace causal::detail {

void change_history::count(const stamp& now) {
  changes.tick(now.actor());
  updates.raise(now.actor(), changes[now.actor()]);
  // The actor's clock need not have followed the value's last writer.
  advance(latest, {});
  catch_up(latest, now.time());
  latest.actor = now.actor();
}

void change_history::merge(const change_history& other) {
  changes.merge(other.changes);
  updates.merge(other.updates);
  latest = std::max(latest, other.latest);
}

byte_buffer change_history::encode() const {
  auto entries = changes.entries();
  auto out = to_bytes(version, latest.physical.time_since_epoch().count(),
                      latest.logical, latest.actor.origin(),
                      latest.actor.serial(), entries.size());
  for (const auto& x : entries)
    write_fields(out, x.actor.origin(), x.actor.serial(), x.count,
                 updates[x.actor]);
  return out;
}

std::string change_history::decode(const byte_buffer& bytes) {
  byte_reader in{bytes};
  if (auto found = in.varint(); in.ok() && found != version)
    return "the shard has format version " + std::to_string(found)
           + ", and this libcausal reads version " + std::to_string(version);
  auto read_actor = [&in] {
    return actor_uid{origin_id{in.varint()}, in.varint()};
  };
  change_history result;
  result.latest = {wall_time{std::chrono::nanoseconds{in.varint(INT64_MAX)}},
                   static_cast<uint32_t>(in.varint(UINT32_MAX)), read_actor()};
  for (auto size = in.length(); size > 0 && in.ok(); --size) {
    auto actor = read_actor();
    result.changes.raise(actor, in.varint(INT64_MAX));
    result.updates.raise(actor, in.varint(result.changes[actor]));
  }
  if (!in.done())
    return "the shard's version is truncated or malformed";
  *this = std::move(result);
  return {};
}

} // namespace causal::detail
