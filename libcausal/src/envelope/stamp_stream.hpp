#pragma once

// Delta coding for the stamps on one link between nodes. Each vector is written
// as its difference from the same sender's previous one. The format is
// described in docs/formats.md.

#include "base/bytes.hpp"
#include "envelope/envelope.hpp"

#include <unordered_map>
#include <vector>

namespace causal::detail {

/// What both ends of a stream remember. They change it in the same steps, so
/// the reader must get every stamp, in order.
class stamp_stream {
public:
  /// A larger vector is left out, and its stamp arrives as pruned.
  static constexpr size_t max_entries = size_t{1} << 17U;

  /// Both ends reset their state after this many entries, which bounds their
  /// memory.
  static constexpr size_t entry_budget = 2 * max_entries;

  /// A span of forgotten actors counts as this many entries, since it may take
  /// as many nodes of a tree.
  static constexpr size_t entries_per_gap = 32;

  static constexpr size_t max_senders = 1024;
  static constexpr size_t max_origins = 1024;

  /// A longer name is left out.
  static constexpr size_t max_name_size = 1024;

protected:
  enum flag : uint8_t {
    pruned = 1,
    new_sender = 2,
    forget = 4,
    named = 8,
    with_gaps = 16
  };

  /// The latest stamp of one actor.
  struct sender {
    actor_uid actor;
    counter_map known;
    std::shared_ptr<const std::string> name;
  };

  void forget_all();

  /// Gives `slot` to `actor`, with the latest vector of any sender as a start:
  /// a new actor mostly knows what its neighbours know.
  void assign_slot(size_t slot, actor_uid actor);

  std::vector<sender> senders_;
  std::vector<origin_id> origins_;
  counter_map latest_;
  wall_time time_;
  size_t entries_spent_ = 0;
};

class stamp_writer : public stamp_stream {
public:
  /// Appends the stamp and the sender's name. Returns false if the vector was
  /// too large to go along.
  /// @pre `env.sent` is not empty.
  bool write(const envelope& env, byte_buffer& out);

private:
  void write_actor(actor_uid x, uint64_t& previous_serial, byte_buffer& out);

  std::unordered_map<actor_uid, size_t> slots_;
  size_t next_slot_ = 0;
};

class stamp_reader : public stamp_stream {
public:
  /// Sets the stamp and the sender's name, or returns why the bytes are
  /// refused. After that, the stream is of no more use.
  std::string read(byte_reader& in, envelope& env);

private:
  actor_uid read_actor(byte_reader& in, uint64_t& previous_serial);
};

} // namespace causal::detail
