#include "envelope/stamp_stream.hpp"

#include "clock/stamp_codec.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// A link's generation has at least this many nodes.
constexpr size_t least_generation = 512;

/// A new generation may have to repeat a vector. Being this many times as large
/// as the vector, it does so seldom.
constexpr size_t generation_per_row = 16;

uint64_t ticks_of(wall_time x) noexcept {
  return static_cast<uint64_t>(x.time_since_epoch().count());
}

} // namespace

void stamp_stream::drop_vectors(unsigned flags, size_t nodes) {
  auto drops_all = (flags & forget_all) != 0;
  for (auto& x : senders_)
    if (!std::exchange(x.is_active, false) || drops_all)
      x.known = {};
  nodes_spent_ = drops_all ? 0 : nodes_spent_ + nodes;
  if (drops_all)
    latest_ = {};
}

void stamp_stream::assign_slot(size_t slot, actor_uid actor) {
  senders_.resize(std::max(senders_.size(), slot + 1));
  senders_[slot] = {actor, {}, nullptr};
}

void stamp_stream::note(sender& from, const stamp& x,
                        const counter_map& known) {
  from.known = known;
  from.is_active = true;
  if (!known.empty())
    latest_ = known;
  time_ = x.time().physical;
}

unsigned stamp_writer::make_room(size_t rows) {
  most_rows_ = std::max(most_rows_, rows);
  auto generation = std::max(least_generation, generation_per_row * most_rows_);
  unsigned flags = 0;
  if (nodes_spent_ + vectors_.size() + 2 * rows > node_budget)
    flags = forget_all;
  else if (lifetime_ == lifetime::link && vectors_.size() > generation)
    flags = new_generation;
  if (flags != 0) {
    drop_vectors(flags, vectors_.size());
    vectors_.clear();
    most_rows_ = rows;
  }
  return flags;
}

bool stamp_writer::write(const envelope& env, byte_buffer& out) {
  const auto& x = env.sent;
  const counter_map none;
  auto fits = x.others_.rows() <= max_rows;
  const auto& known = fits ? x.others_ : none;
  auto flags = make_room(known.rows());
  if (x.incomplete_ || !fits)
    flags |= pruned;
  // Neighbouring serials never collide.
  auto hash = static_cast<uint64_t>(x.actor().origin()) + x.actor().serial();
  auto& slot = slots_[hash % slots_.size()];
  auto added = slot >= senders_.size() || senders_[slot].actor != x.actor();
  if (added) {
    flags |= new_sender;
    slot = static_cast<uint16_t>(next_slot_);
    next_slot_ = (next_slot_ + 1) % max_senders;
    assign_slot(slot, x.actor());
  }
  auto& from = senders_[slot];
  if (const auto& name = env.sender_name;
      !from.name && name && name->size() <= max_name_size) {
    flags |= named;
    from.name = name;
  }

  write_fields(out, flags, slot);
  if (uint64_t serial = 0; added)
    vectors_.write_actor(x.actor(), serial, out);
  if ((flags & named) != 0)
    write_text(out, *from.name);
  write_fields(out, x.lamport_, x.position_,
               difference(ticks_of(time_), ticks_of(x.physical_)), x.logical_);
  vectors_.write(known, base_for(from), out);
  note(from, x, known);
  return fits;
}

std::string stamp_reader::read(byte_reader& in, envelope& env) {
  constexpr const char* malformed
    = "it is truncated or holds a number that is out of range";
  auto flags = static_cast<unsigned>(
    in.varint(pruned | new_sender | forget_all | named | new_generation));
  if ((flags & (forget_all | new_generation)) != 0) {
    drop_vectors(flags, vectors_.size());
    vectors_.clear();
  }
  auto slot = in.varint(std::min(senders_.size(), max_senders - 1));
  if (uint64_t serial = 0; (flags & new_sender) != 0)
    assign_slot(slot, vectors_.read_actor(in, serial));
  if (slot == senders_.size())
    return in.ok() ? "it builds on a stamp that was never sent" : malformed;
  auto& from = senders_[slot];
  if ((flags & named) != 0)
    from.name = std::make_shared<const std::string>(in.text(max_name_size));

  stamp x;
  x.actor_ = from.actor;
  x.incomplete_ = (flags & pruned) != 0;
  x.lamport_ = in.varint(stamp_codec::max_counter);
  x.position_ = in.varint(x.lamport_);
  auto ticks = add_difference(ticks_of(time_), in.varint());
  x.logical_ = static_cast<uint32_t>(in.varint(UINT32_MAX));
  auto room = node_budget - nodes_spent_;
  x.others_ = vectors_.read(in, base_for(from), {x.lamport_, room});
  if (!in.ok() && vectors_.size() == room)
    return "its vector is larger than this node takes";
  if (!in.ok() || ticks > stamp_codec::max_counter)
    return malformed;
  if (auto own = x.others_[x.actor_];
      !x.others_.empty() && own >= x.position_ && own != forgotten)
    return "its event is in its own past";
  x.physical_ = wall_time{std::chrono::nanoseconds{ticks}};
  note(from, x, x.others_);
  env.sent = std::move(x);
  env.sender_name = from.name;
  return {};
}

} // namespace causal::detail
