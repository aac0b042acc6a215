#pragma once

// Bulk messages as pieces in one direction of a session, with flow control.
//
// A frame that has been handed to CAF cannot be overtaken, in its buffer, in
// the socket or on a third node. So the sender keeps bulk messages to itself,
// and lets only `bulk_window` bytes be on their way until the receiver has
// acknowledged them. No more than that is ever ahead of a vote or a heartbeat.
// docs/formats.md has the bytes.

#include "cluster/bulk_message.hpp"
#include "cluster/link.hpp"

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <utility>

namespace causal::detail {

constexpr size_t bulk_window = size_t{1} << 20U;

/// A piece ends at this size, or a few bytes later in a block's size field.
constexpr size_t bulk_piece_size = size_t{64} << 10U;

/// Tells whether a bulk message is still of use. Empty stands for always.
using bulk_condition = std::function<bool()>;

class bulk_sender {
public:
  /// Queues `x` behind the other messages of its topic.
  /// @pre `x` has a block, and a `bulk_size` of at most `max_bulk_size`.
  void push(topic about, bulk_message x, bulk_condition is_wanted);

  /// Drops the messages that are no longer wanted. If one has begun, the next
  /// piece of its topic says so.
  void drop_unwanted();

  bool is_idle() const noexcept { return queues_.empty(); }

  bool fits_window() const noexcept;

  /// Appends the next piece. The topics take turns.
  /// @pre `!is_idle()`
  void write_piece(byte_buffer& out);

  /// Takes the receiver's count. Returns false if that is not of sent bytes.
  bool acknowledge(uint64_t total) noexcept;

  /// The topics that have something to send.
  std::vector<topic> busy_topics() const;

  /// Drops all messages. No piece may be written after this.
  void clear();

  /// Hands over the blocks that have been sent or dropped.
  bulk_message take_spent() noexcept { return std::exchange(spent_, {}); }

private:
  struct entry {
    /// Empty once the message is cancelled.
    bulk_message blocks;
    bulk_condition is_wanted;
    size_t next_block = 0;
    /// How much of that block has been sent. None until its size has.
    std::optional<size_t> offset;

    bool has_begun() const noexcept { return next_block > 0 || offset; }
  };

  void cancel_if_unwanted(entry& x);

  void spend(bulk_message& blocks);

  /// Has no empty queue.
  std::map<topic, std::deque<entry>> queues_;
  topic last_served_{};
  uint64_t sent_ = 0;
  uint64_t acknowledged_ = 0;
  bulk_message spent_;
};

class bulk_receiver {
public:
  struct outcome {
    topic about{};
    /// The message that the piece has completed, if any.
    std::optional<bulk_message> whole;
    /// Why the piece is refused, if so. The receiver is then of no more use.
    std::string problem;
  };

  outcome read_piece(byte_reader& in);

  /// Returns the count to send back, each time that a quarter of the window has
  /// come. So small messages mostly need no answer.
  std::optional<uint64_t> take_acknowledgement() noexcept;

  /// Drops the messages that are not whole.
  void clear();

  /// Hands over the blocks that have been dropped.
  bulk_message take_spent() noexcept { return std::exchange(spent_, {}); }

private:
  struct partial_message {
    bulk_message blocks;
    /// The block that is being read. It has its final capacity, which takes no
    /// memory until it is filled.
    byte_buffer current;
    size_t missing = 0;
    uint64_t size = 0;
  };

  /// Returns why the bytes are refused, or an empty string.
  static std::string append(partial_message& x, byte_reader& in);

  void drop(partial_message& x);

  std::map<topic, partial_message> partial_;
  uint64_t received_ = 0;
  uint64_t acknowledged_ = 0;
  bulk_message spent_;
};

} // namespace causal::detail
