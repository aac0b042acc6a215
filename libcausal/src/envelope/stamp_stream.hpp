#pragma once

// Delta coding for a series of stamps: those on one link between nodes, or
// those of one snapshot. The format is described in docs/formats.md.

#include "clock/vector_delta.hpp"
#include "envelope/envelope.hpp"

#include <array>
#include <vector>

namespace causal::detail {

/// What both ends of a stream remember. They change it in the same steps, so
/// the reader must get every stamp, in order.
class stamp_stream {
public:
  /// Both ends forget all vectors before they have been sent more tree nodes
  /// than this, which bounds their memory.
  static constexpr size_t node_budget = size_t{1} << 20U;

  /// A vector with more rows of 128 actors is left out, and its stamp arrives
  /// as pruned.
  static constexpr size_t max_rows = node_budget / 4;

  static constexpr size_t max_senders = 1024;

  /// A longer name is left out.
  static constexpr size_t max_name_size = 1024;

protected:
  enum flag : uint8_t {
    pruned = 1,
    new_sender = 2,
    forget_all = 4,
    named = 8,
    new_generation = 16
  };

  struct sender {
    actor_uid actor;
    /// The vector of its latest stamp, which is the base for its next.
    counter_map known;
    std::shared_ptr<const std::string> name;
    /// Whether it has sent in this generation.
    bool is_active = false;
  };

  /// Drops the vectors that `flags` say: all, or those of inactive senders.
  /// The dictionary, which has `nodes`, is to be cleared too.
  void drop_vectors(unsigned flags, size_t nodes);

  /// Gives `slot` to `actor`.
  void assign_slot(size_t slot, actor_uid actor);

  /// A sender without a vector builds on the latest of any sender, since it
  /// mostly knows what its neighbours know.
  const counter_map& base_for(const sender& x) const noexcept {
    return x.known.empty() ? latest_ : x.known;
  }

  void note(sender& from, const stamp& x, const counter_map& known);

  std::vector<sender> senders_;
  counter_map latest_;
  wall_time time_;
  /// The nodes of earlier generations that count against the budget.
  size_t nodes_spent_ = 0;
};

class stamp_writer : public stamp_stream {
public:
  enum class lifetime : uint8_t {
    /// All vectors exist at once, as in a snapshot. Holding on to them is free.
    batch,
    /// The stream goes on for long, so old vectors must be let go.
    link,
  };

  stamp_writer() = default;

  explicit stamp_writer(lifetime x) : lifetime_(x) {}

  /// Appends the stamp and the sender's name. Returns false if the vector was
  /// too large to go along.
  bool write(const envelope& env, byte_buffer& out);

private:
  /// Returns the flags for what to drop before a vector of that many rows.
  unsigned make_room(size_t rows);

  vector_writer vectors_;
  /// By the hash of an actor, the slot that it may have. One that finds another
  /// there takes a new slot, which costs only bytes.
  std::array<uint16_t, 2 * max_senders> slots_{};
  size_t next_slot_ = 0;
  /// The size of the largest vector of this generation.
  size_t most_rows_ = 0;
  lifetime lifetime_ = lifetime::batch;
};

class stamp_reader : public stamp_stream {
public:
  /// Sets the stamp and the sender's name, or returns why the bytes are
  /// refused. After that, the stream is of no more use.
  std::string read(byte_reader& in, envelope& env);

private:
  vector_reader vectors_;
};

} // namespace causal::detail
