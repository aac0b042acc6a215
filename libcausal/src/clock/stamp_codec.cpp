#include "clock/stamp_codec.hpp"

#include "base/record_codec.hpp"
#include "clock/actor_spans.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

enum flag : uint8_t { incomplete = 1, with_gaps = 2 };

/// Writes one group for each origin, with the serials as differences.
void write_vector(byte_buffer& out, const counter_map& vector, actor_uid own) {
  auto entries = vector.entries();
  auto is_own = [own](const auto& x) { return x.actor == own; };
  entries.erase(std::remove_if(entries.begin(), entries.end(), is_own),
                entries.end());
  for (auto at = entries.begin(); at != entries.end();) {
    auto origin = at->actor.origin();
    auto end = std::find_if(at, entries.end(), [origin](const auto& x) {
      return x.actor.origin() != origin;
    });
    write_varint(out, static_cast<uint64_t>(end - at));
    write_varint(out, static_cast<uint64_t>(origin));
    for (uint64_t serial = 0; at != end; ++at) {
      write_varint(out, at->actor.serial() - serial);
      write_varint(out, at->count);
      serial = at->actor.serial();
    }
  }
  write_varint(out, 0);
}

counter_map read_vector(byte_reader& in, uint64_t max_count) {
  counter_map result;
  while (auto size = in.varint(in.remaining())) {
    auto origin = origin_id{in.varint()};
    for (uint64_t serial = 0; size > 0 && in.ok(); --size) {
      serial += in.varint(UINT64_MAX - serial);
      result.raise({origin, serial}, in.varint(max_count));
    }
  }
  return result;
}

} // namespace

byte_buffer stamp_codec::encode(const stamp& x) {
  byte_buffer out;
  uint64_t flags
    = (x.incomplete_ ? incomplete : 0) | (x.others_.has_gaps() ? with_gaps : 0);
  encode_to(out, version, flags, x.actor().origin(), x.actor().serial(),
            x.lamport_, x.position_, x.physical_.time_since_epoch(),
            x.logical_);
  write_vector(out, x.others_, x.actor());
  if ((flags & with_gaps) != 0)
    x.others_.gaps().write(out);
  return out;
}

std::string stamp_codec::decode(const byte_buffer& bytes, stamp& x) {
  byte_reader in{bytes};
  if (auto found = in.varint(); in.ok() && found != version)
    return "the stamp has format version " + std::to_string(found)
           + ", and this libcausal reads version " + std::to_string(version);
  stamp result;
  uint64_t flags = 0;
  origin_id origin{};
  uint64_t serial = 0;
  std::chrono::nanoseconds physical{};
  decode_next(in, at_most(flags, incomplete | with_gaps), origin, serial,
              at_most(result.lamport_, max_counter));
  // No chain of events is longer than the Lamport counter at its end.
  decode_next(in, at_most(result.position_, result.lamport_),
              at_most(physical, max_counter), result.logical_);
  result.incomplete_ = (flags & incomplete) != 0;
  result.actor_ = {origin, serial};
  result.physical_ = wall_time{physical};
  result.others_ = read_vector(in, result.lamport_);
  auto gaps = (flags & with_gaps) != 0 ? actor_spans::read(in, in.remaining())
                                       : actor_spans{};
  if (!in.ok())
    return "the stamp is truncated or holds a number that is out of range";
  if (result.others_[result.actor()] != 0)
    return "the stamp has two entries for its own actor";
  if (in.remaining() != 0)
    return "the stamp is followed by stray bytes";
  if (!gaps.spans().empty())
    result.others_.add_gaps(gaps);
  x = std::move(result);
  return {};
}

} // namespace causal::detail
