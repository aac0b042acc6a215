#include "envelope/stamp_stream.hpp"

#include "clock/actor_spans.hpp"
#include "clock/stamp_codec.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// Differences wrap around, so that none overflows.
uint64_t difference(uint64_t from, uint64_t to) noexcept {
  return zigzag(static_cast<int64_t>(to - from));
}

uint64_t add_difference(uint64_t from, uint64_t difference) noexcept {
  return from + static_cast<uint64_t>(unzigzag(difference));
}

uint64_t ticks_of(wall_time x) noexcept {
  return static_cast<uint64_t>(x.time_since_epoch().count());
}

} // namespace

void stamp_stream::forget_all() {
  senders_.clear();
  latest_ = {};
  entries_spent_ = 0;
}

void stamp_stream::assign_slot(size_t slot, actor_uid actor) {
  senders_.resize(std::max(senders_.size(), slot + 1));
  senders_[slot] = {actor, latest_, nullptr};
}

bool stamp_writer::write(const envelope& env, byte_buffer& out) {
  const auto& x = env.sent;
  unsigned flags = x.incomplete_ ? pruned : 0;
  auto known = x.others_;
  auto known_slot = slots_.find(x.actor());
  const auto& base
    = known_slot != slots_.end() ? senders_[known_slot->second].known : latest_;
  auto changes = known.changes_from(base);
  auto gaps = known.gaps(base);
  auto size
    = [&] { return changes.size() + gaps.spans().size() * entries_per_gap; };
  auto fits = true;
  if (size() > std::min(max_entries, entry_budget - entries_spent_)) {
    flags |= forget;
    forget_all();
    slots_.clear();
    next_slot_ = 0;
    changes = known.entries();
    gaps = known.gaps({});
    fits = size() <= max_entries;
    if (!fits) {
      flags |= pruned;
      changes.clear();
      gaps = {};
      known = {};
    }
  }
  auto [at, added] = slots_.try_emplace(x.actor(), next_slot_);
  auto slot = at->second;
  if (added) {
    flags |= new_sender;
    if (slot < senders_.size())
      slots_.erase(senders_[slot].actor);
    assign_slot(slot, x.actor());
    next_slot_ = (slot + 1) % max_senders;
  }
  auto& from = senders_[slot];
  if (const auto& name = env.sender_name;
      !from.name && name && name->size() <= max_name_size) {
    flags |= named;
    from.name = name;
  }

  if (!gaps.spans().empty())
    flags |= with_gaps;

  uint64_t serial = 0;
  write_fields(out, flags, slot);
  if (added)
    write_actor(x.actor(), serial, out);
  if ((flags & named) != 0)
    write_text(out, *from.name);
  write_fields(out, x.lamport_, x.position_,
               difference(ticks_of(time_), ticks_of(x.physical_)), x.logical_,
               changes.size());
  for (const auto& change : changes) {
    write_actor(change.actor, serial, out);
    write_varint(out, change.count);
  }
  if ((flags & with_gaps) != 0)
    gaps.write(out);
  latest_ = from.known = std::move(known);
  time_ = x.physical_;
  entries_spent_ += size();
  return fits;
}

void stamp_writer::write_actor(actor_uid x, uint64_t& previous_serial,
                               byte_buffer& out) {
  auto at = std::find(origins_.begin(), origins_.end(), x.origin());
  write_fields(out, at - origins_.begin());
  if (at == origins_.end()) {
    write_fields(out, x.origin());
    if (origins_.size() < max_origins)
      origins_.push_back(x.origin());
  }
  write_varint(out, difference(previous_serial, x.serial()));
  previous_serial = x.serial();
}

std::string stamp_reader::read(byte_reader& in, envelope& env) {
  constexpr const char* malformed
    = "it is truncated or holds a number that is out of range";
  auto flags = in.varint(pruned | new_sender | forget | named | with_gaps);
  if ((flags & forget) != 0)
    forget_all();
  uint64_t serial = 0;
  auto slot = in.varint(std::min(senders_.size(), max_senders - 1));
  if ((flags & new_sender) != 0)
    assign_slot(slot, read_actor(in, serial));
  if (slot == senders_.size())
    return in.ok() ? "it builds on a stamp that was never sent" : malformed;
  auto& from = senders_[slot];
  if ((flags & named) != 0)
    from.name = std::make_shared<const std::string>(in.text(max_name_size));

  stamp x;
  x.incomplete_ = (flags & pruned) != 0;
  x.lamport_ = in.varint(stamp_codec::max_counter);
  x.position_ = in.varint(x.lamport_);
  auto ticks = add_difference(ticks_of(time_), in.varint());
  auto logical = static_cast<uint32_t>(in.varint(UINT32_MAX));
  auto size = in.varint();
  auto room = std::min(max_entries, entry_budget - entries_spent_);
  if (size > room)
    return "it has " + std::to_string(size) + " vector entries, which is more "
           + "than this node takes";
  std::vector<counter_entry> changes;
  while (changes.size() < size && in.ok()) {
    auto actor = read_actor(in, serial);
    changes.push_back({actor, in.varint(x.lamport_)});
  }
  auto gaps = (flags & with_gaps) != 0
                ? actor_spans::read(in, (room - size) / entries_per_gap)
                : actor_spans{};
  if (!in.ok() || ticks > stamp_codec::max_counter)
    return malformed;
  from.known.apply(changes);
  if (!gaps.spans().empty())
    from.known.add_gaps(gaps);
  if (auto own = from.known[from.actor]; own >= x.position_ && own != forgotten)
    return "its event is in its own past";

  time_ = wall_time{std::chrono::nanoseconds{ticks}};
  x.set_time({time_, logical});
  x.actor_ = from.actor;
  x.others_ = latest_ = from.known;
  entries_spent_ += size + gaps.spans().size() * entries_per_gap;
  env.sent = std::move(x);
  env.sender_name = from.name;
  return {};
}

actor_uid stamp_reader::read_actor(byte_reader& in, uint64_t& previous_serial) {
  auto index = in.varint(origins_.size());
  auto is_new = index == origins_.size();
  auto origin = is_new ? origin_id{in.varint()} : origins_[index];
  if (is_new && origins_.size() < max_origins)
    origins_.push_back(origin);
  previous_serial = add_difference(previous_serial, in.varint());
  return {origin, previous_serial};
}

} // namespace causal::detail
