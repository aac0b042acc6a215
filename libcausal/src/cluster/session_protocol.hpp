#pragma once

#include "cluster/bulk_stream.hpp"
#include "cluster/link.hpp"
#include "envelope/stamp_stream.hpp"

#include <map>
#include <memory>
#include <optional>
#include <set>

namespace causal::detail {

/// Numbers the streams that one node has begun. A later one replaces an
/// earlier.
enum class stream_id : uint64_t {};

/// CAF's part of an incoming frame: the actor's message, if there is one.
class frame_payload {
public:
  virtual ~frame_payload() = default;

  /// Hands the message to its receiver, with `env` unless that is blank.
  virtual void deliver(envelope& env) = 0;

  /// Drops the message. A request that waits on it fails with `reason`.
  virtual void refuse(const std::string& reason) = 0;

  virtual size_t size() const noexcept = 0;
};

/// What a node tells another at the start of each stream.
struct node_hello {
  node_identity identity;
  /// Whether it listens at a fixed address, and so can be expected back.
  bool has_fixed_address = false;
  /// The topics for which it has a service.
  std::set<topic> topics;
};

/// The protocol between this node and one other, as a pure state machine.
///
/// **Streams.** Stamps are sent as differences and snapshots need FIFO links,
/// but CAF promises neither order nor delivery: a route through a third node
/// can give way to a direct one, or drop frames unnoticed. So each direction is
/// a stream of numbered frames. A frame that comes early waits for the missing
/// ones. If a gap stays open or a frame is malformed, the receiver abandons the
/// stream, and both sides begin new ones. The owner sees that as one link going
/// down and another opening.
///
/// **Hello.** A stream begins with a hello, which needs no answer, so the first
/// message has its stamp without waiting. The hello is sent as a CAF request: a
/// node without the plugin bounces it, and gets no trailers from then on.
///
/// **Failure detection.** Each `tick` sends a heartbeat, and a node that is
/// silent for too many ticks is down. Time passes only by `tick`, so a node
/// that wakes from a pause does not blame the others for it.
///
/// **Bulk messages.** These leave in pieces, as fast as the other node
/// acknowledges them, and all other frames go ahead. They belong to the stream:
/// they outlast a silence, as frames in a socket do, and end with the stream.
///
/// **Extension.** A receiver skips unknown kinds of frames and unknown fields
/// at the end of a hello, so either can be added within one wire version. No
/// control message is sent on a topic that the other node's hello lacks.
///
/// **Refusal.** A node with another wire version, or without a required topic,
/// is refused for good: it gets no trailers, and no link opens again. It is
/// sent a new hello at each tick, which breaks any link that it believes to
/// have. So neither side can take the other for a node without the plugin, and
/// leave it out of a snapshot.
class session_protocol {
public:
  class listener {
  public:
    virtual stream_id new_stream() = 0;

    /// Sends a frame that is all trailer. A node without the plugin must bounce
    /// it if `is_hello`, and drop it otherwise.
    virtual void transmit(const byte_buffer& trailer, bool is_hello) = 0;

    /// A link begins.
    virtual void on_open() = 0;

    /// The other node's hello is known.
    virtual void on_up(const node_hello& x) = 0;

    /// The other node is refused. If a link is open, `on_down` follows. `x` is
    /// empty until a hello of the node has come, and then this is called again.
    virtual void on_refused(const std::optional<node_hello>& x,
                            const std::string& cause)
      = 0;

    /// The link ends. Without a `cause`, the node merely lacks the plugin.
    virtual void on_down(const std::string& cause) = 0;

    /// These return false for malformed bytes.
    virtual bool on_control_message(topic about, byte_reader& message) = 0;

    virtual bool on_bulk_message(topic about, bulk_message message) = 0;

    virtual bool on_stamped(envelope& env, byte_reader& piggybacks) = 0;

    /// A bulk message to or from the other node has advanced, and is not whole.
    virtual void on_bulk_progress(topic) {}

    /// Gets the blocks that are no longer needed, which may take long to free.
    virtual void dispose(bulk_message&&) {}

  protected:
    ~listener() = default;
  };

  /// The most that may wait for a missing frame.
  static constexpr size_t max_early_bytes = size_t{64} << 20U;

  /// Longer control messages go in pieces of this size, so that the receiver
  /// does not mistake a long transfer for silence.
  static constexpr size_t piece_size = size_t{256} << 10U;

  /// A silence or a gap may last for `timeout_ticks` ticks.
  session_protocol(listener& owner, node_hello own, unsigned timeout_ticks)
    : owner_(&owner), own_(std::move(own)), timeout_ticks_(timeout_ticks) {}

  /// Tells whether frames to the other node get trailers.
  bool sends_trailers() const noexcept { return !is_stopped_; }

  bool is_refused() const noexcept { return refusal_.has_value(); }

  /// Tells whether the other node is taken to have the plugin, of any version.
  bool has_plugin() const noexcept { return !is_stopped_ || is_refused(); }

  /// Tells whether the other node's hello has come, and does not list `about`.
  bool is_known_to_lack(topic about) const {
    return in_.other && in_.other->topics.count(about) == 0;
  }

  bool is_silent() const noexcept { return silent_ticks_ > timeout_ticks_; }

  unsigned silent_ticks() const noexcept { return silent_ticks_; }

  /// Begins a stream in version 1, which has nothing but its hello. Any other
  /// node ignores it. Call it before `start`.
  ///
  /// A node of version 1 does not see the trailers of later versions. Without
  /// this it would take this node for one without the plugin, and leave it out
  /// of its snapshots. With it, it waits for this node's part, and fails by
  /// name when the next such hello replaces the stream.
  void send_legacy_hello();

  void start();

  void tick();

  /// Some frame of the node has come, which is a sign of life: its heartbeats
  /// may be queued behind many such frames.
  void on_activity() noexcept {
    if ((open_ && in_.other) || refusal_)
      silent_ticks_ = 0;
  }

  /// The hello has bounced, so the other node lacks the plugin.
  void on_hello_bounced();

  /// Ends the link, and sends nothing from now on.
  void stop(const std::string& cause);

  /// First sends what is left of the bulk messages, without regard to the
  /// window, unless the other node is silent.
  void send_goodbye();

  /// Tells whether the other node has said that it is shutting down.
  bool has_left() const noexcept { return has_left_; }

  void send_control_message(topic about, const byte_buffer& message);

  /// See `network::send_bulk`.
  void send_bulk_message(topic about, bulk_message message,
                         bulk_condition is_wanted = {});

  /// Returns the trailer for a message, which must then be sent. Sets `whole`
  /// to whether the vector was small enough to go along.
  byte_buffer stamp(const envelope& env, const byte_buffer& piggybacks,
                    bool& whole);

  /// Takes the body of a trailer, and the rest of its frame.
  void receive(byte_reader body, std::unique_ptr<frame_payload> payload);

  /// Takes the body of a trailer of another `version`, and refuses the node.
  void receive_other_version(uint8_t version, byte_reader body);

  /// Abandons the other node's stream, and begins a new one of its own.
  void reset(const std::string& cause);

private:
  enum class kind : uint8_t {
    hello,
    heartbeat,
    control,
    stamped,
    goodbye,
    bulk_piece,
    bulk_acknowledgement,
    stamp_piece
  };

  /// Whether a message has a stamp, and how snapshots count it: not at all, in
  /// the total, on a declared channel, or as outside the declared channels.
  enum class form : uint8_t { blank, uncounted, counted, on_channel, stray };

  /// The stream, and the number of the frame in it.
  using position = std::pair<stream_id, uint64_t>;

  struct early_frame {
    byte_buffer body;
    std::unique_ptr<frame_payload> payload;
  };

  struct outbound {
    position next;
    stamp_writer stamps{stamp_writer::lifetime::link};
    bulk_sender bulk;
  };

  struct inbound {
    position next;
    stamp_reader stamps;
    std::optional<node_hello> other;
    /// The pieces so far of a control message, or of a stamped frame.
    byte_buffer partial_message;
    bulk_receiver bulk;
  };

  struct refusal {
    uint8_t version;
    std::string cause;
    bool has_name = false;
  };

  static form form_of(const envelope& env) noexcept;

  byte_buffer begin_frame(kind type);

  void transmit(byte_buffer body);

  /// Sends all but the end of `rest` ahead of its message, and returns that
  /// message's frame.
  byte_buffer send_in_pieces(byte_reader rest);

  void begin_stream();

  void send_bulk_piece();

  /// Sends the pieces that the window allows.
  void fill_window();

  /// Forgets all that has come in the other node's stream.
  void clear_inbound();

  void open();

  void close(const std::string& cause);

  void refuse_node(uint8_t version, const std::string& cause,
                   const std::optional<node_hello>& other);

  /// Tells whether the frame `at` is the next of its stream, or begins a new
  /// one.
  bool is_due(position at) const noexcept;

  void hold(position at, const byte_reader& body,
            std::unique_ptr<frame_payload> payload);

  /// Handles the early frames that are now due, and refuses the outdated ones.
  void release_early_frames();

  void handle(position at, byte_reader body, frame_payload& payload);

  /// These return why the frame is refused, or an empty string.
  std::string read_hello(stream_id stream, byte_reader& body);

  std::string read_control(byte_reader& body);

  std::string add_piece(const byte_reader& body);

  std::string read_bulk_piece(byte_reader& body);

  std::string read_bulk_acknowledgement(byte_reader& body);

  std::string read_stamped(byte_reader& body, frame_payload& payload);

  listener* owner_;
  node_hello own_;
  unsigned timeout_ticks_;
  outbound out_;
  inbound in_;
  /// The latest of the other node's streams that this one no longer follows.
  stream_id abandoned_{};
  std::map<position, early_frame> early_;
  size_t early_bytes_ = 0;
  unsigned silent_ticks_ = 0;
  /// For how long early frames have been waiting.
  unsigned gap_ticks_ = 0;
  bool open_ = false;
  bool is_stopped_ = false;
  std::optional<refusal> refusal_;
  bool has_left_ = false;
};

} // namespace causal::detail
