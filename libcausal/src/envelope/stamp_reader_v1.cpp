#include "envelope/stamp_reader_v1.hpp"

#include "clock/actor_spans.hpp"
#include "clock/stamp_codec.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

namespace stamp_v1 {

/// The flag 8 is for a sender's name, which a store never has.
enum flag : uint8_t { pruned = 1, new_sender = 2, forget = 4, has_gaps = 16 };

constexpr size_t max_entries = size_t{1} << 17U;
constexpr size_t max_gaps = max_entries / 32;
constexpr size_t max_senders = 1024;
constexpr size_t max_origins = 1024;

} // namespace stamp_v1

} // namespace

stamp stamp_reader_v1::read(byte_reader& in) {
  using namespace stamp_v1;
  auto flags = in.varint(pruned | new_sender | forget | has_gaps);
  if ((flags & forget) != 0) {
    senders_.clear();
    latest_ = {};
  }
  uint64_t serial = 0;
  auto slot = in.varint(std::min(senders_.size(), max_senders - 1));
  if ((flags & new_sender) != 0) {
    senders_.resize(std::max(senders_.size(), slot + 1));
    senders_[slot] = {read_actor(in, serial), latest_};
  }
  if (slot == senders_.size()) {
    in.fail();
    return {};
  }
  auto& from = senders_[slot];
  stamp x;
  x.actor_ = from.actor;
  x.incomplete_ = (flags & pruned) != 0;
  x.lamport_ = in.varint(stamp_codec::max_counter);
  x.position_ = in.varint(x.lamport_);
  ticks_ = add_difference(ticks_, in.varint());
  x.logical_ = static_cast<uint32_t>(in.varint(UINT32_MAX));
  read_changes(in, serial, x.lamport_, from.known);
  if ((flags & has_gaps) != 0)
    from.known.add_gaps(actor_spans::read(in, max_gaps));
  if (auto own = from.known[from.actor];
      (own >= x.position_ && own != forgotten)
      || ticks_ > stamp_codec::max_counter)
    in.fail();
  x.physical_ = wall_time{std::chrono::nanoseconds{ticks_}};
  x.others_ = latest_ = from.known;
  return x;
}

void stamp_reader_v1::read_changes(byte_reader& in, uint64_t& previous_serial,
                                   uint64_t max_count, counter_map& known) {
  std::vector<counter_entry> changes;
  for (auto size = in.varint(stamp_v1::max_entries); size > 0 && in.ok();
       --size) {
    auto actor = read_actor(in, previous_serial);
    changes.push_back({actor, in.varint(max_count)});
  }
  known.apply(changes);
}

actor_uid stamp_reader_v1::read_actor(byte_reader& in,
                                      uint64_t& previous_serial) {
  auto index = in.varint(origins_.size());
  auto is_new = index == origins_.size();
  auto origin = is_new ? origin_id{in.varint()} : origins_[index];
  if (is_new && origins_.size() < stamp_v1::max_origins)
    origins_.push_back(origin);
  previous_serial = add_difference(previous_serial, in.varint());
  return {origin, previous_serial};
}

} // namespace causal::detail
