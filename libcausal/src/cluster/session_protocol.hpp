#pragma once

#include "clock/stamp_stream.hpp"
#include "cluster/link.hpp"

#include <map>
#include <memory>
#include <optional>

namespace causal::detail {

/// Numbers the streams that one node has begun. A later one replaces an
/// earlier.
enum class stream_id : uint64_t {};

/// CAF's part of a frame that has come.
class cargo {
public:
  virtual ~cargo() = default;

  /// Hands the message to its receiver, with `env` unless that is blank.
  virtual void deliver(envelope& env) = 0;

  /// Drops the message. A request that waits on it fails with `reason`.
  virtual void refuse(const std::string& reason) = 0;

  virtual size_t size() const noexcept = 0;
};

/// What a node says first.
struct greeting {
  node_identity card;
  /// Whether it listens at a fixed address, and so can be expected back.
  bool settled = false;
};

/// All that this node and one other say to each other.
///
/// Stamps are sent as differences and snapshots need order, but CAF promises
/// neither order nor delivery: a route through a third node can give way to a
/// direct one, or drop frames unnoticed. So each direction is a numbered
/// stream. Early frames wait for the missing ones, and a gap that stays open
/// makes both sides start afresh.
///
/// A stream begins with a greeting and needs no answer to go on, so the first
/// message has its stamp without waiting. Time passes only by `tick`, so a node
/// that wakes from a pause does not blame the others for it.
class session_protocol {
public:
  class listener {
  public:
    virtual stream_id new_stream() = 0;

    /// Sends a frame that is all trailer. A node without the plugin must bounce
    /// it if `is_greeting`, and drop it otherwise.
    virtual void transmit(const byte_buffer& trailer, bool is_greeting) = 0;

    /// A link begins.
    virtual void on_open() = 0;

    virtual void on_up(const greeting& x) = 0;

    /// The link ends. Without a `cause`, the node merely lacks the plugin.
    virtual void on_down(const std::string& cause) = 0;

    /// These return false for malformed bytes.
    virtual bool on_control_message(topic about, byte_reader& letter) = 0;

    virtual bool on_stamped(envelope& env, byte_reader& notes) = 0;

  protected:
    ~listener() = default;
  };

  /// The most that may wait for a missing frame.
  static constexpr size_t max_early_bytes = size_t{64} << 20U;

  /// Longer control messages go in pieces, each of which is a sign of life.
  static constexpr size_t piece_size = size_t{256} << 10U;

  /// A silence or a gap may last for `patience` ticks.
  session_protocol(listener& owner, greeting own, unsigned patience)
    : owner_(&owner), own_(std::move(own)), patience_(patience) {}

  /// Tells whether frames to the other node get trailers.
  bool has_plugin() const noexcept { return !lacks_plugin_; }

  bool is_silent() const noexcept { return quiet_ticks_ > patience_; }

  unsigned quiet_ticks() const noexcept { return quiet_ticks_; }

  void start();

  void tick();

  /// Some frame has come over the node's own connection. Its heartbeats may be
  /// waiting behind many such.
  void note_sign_of_life() noexcept {
    if (open_ && in_.other)
      quiet_ticks_ = 0;
  }

  /// The greeting has bounced.
  void found_plain();

  /// Ends the link, and sends nothing from now on.
  void stop(const std::string& cause);

  void say_goodbye();

  /// Tells whether the other node has said that it is shutting down.
  bool has_left() const noexcept { return has_left_; }

  void send_control_message(topic about, const byte_buffer& letter);

  /// Returns the trailer for a message, which must then be sent. Sets `whole`
  /// to whether the vector was small enough to go along.
  byte_buffer stamp(const envelope& env, const byte_buffer& notes, bool& whole);

  /// Takes the body of a trailer, and the rest of its frame.
  void receive(byte_reader body, std::unique_ptr<cargo> load);

  /// Gives up on what the other node has been saying, and starts afresh.
  void break_off(const std::string& cause);

private:
  enum class kind : uint8_t { hello, beat, letter, stamped, goodbye };

  /// What snapshots make of a stamped frame.
  enum class form : uint8_t { blank, uncounted, counted, on_channel, stray };

  /// The stream, and the number of the frame in it.
  using position = std::pair<stream_id, uint64_t>;

  struct early_frame {
    byte_buffer body;
    std::unique_ptr<cargo> load;
  };

  struct outbound {
    position next;
    stamp_writer stamps;
  };

  struct inbound {
    position next;
    stamp_reader stamps;
    std::optional<greeting> other;
    byte_buffer unfinished_letter;
  };

  static form form_of(const envelope& env) noexcept;

  byte_buffer begin_frame(kind type);

  void transmit(byte_buffer body, bool is_greeting = false);

  void begin_stream();

  void open();

  void close(const std::string& cause);

  bool is_due(position at) const noexcept;

  void hold(position at, const byte_reader& body, std::unique_ptr<cargo> load);

  /// Handles the early frames that are now due, and refuses the outdated ones.
  void release_early_frames();

  void handle(position at, byte_reader body, cargo& load);

  /// These return why the frame is refused, or an empty string.
  std::string read_hello(stream_id stream, byte_reader& body);

  std::string read_letter(byte_reader& body);

  std::string read_stamped(byte_reader& body, cargo& load);

  listener* owner_;
  greeting own_;
  unsigned patience_;
  outbound out_;
  inbound in_;
  /// The latest of the other node's streams that this one no longer follows.
  stream_id given_up_{};
  std::map<position, early_frame> early_;
  size_t early_bytes_ = 0;
  unsigned quiet_ticks_ = 0;
  unsigned gap_ticks_ = 0;
  bool open_ = false;
  bool lacks_plugin_ = false;
  bool has_left_ = false;
};

} // namespace causal::detail
