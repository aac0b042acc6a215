#pragma once

// What the stations of a group say to each other. docs/formats.md has the
// bytes.

#include "services/ordering/roll.hpp"

#include <memory>
#include <variant>

namespace causal::detail {

/// What a message holds, of which the protocol knows nothing.
class group_load {
public:
  virtual ~group_load() = default;
};

struct group_message {
  member_number from{};
  member_number to{};
  group_time time{};
  group_past past;
  std::shared_ptr<group_load> load;
  /// These two only count at the sender's station.
  view_number view{};
  size_t size = 0;
};

/// A position in the row of one station's messages in one view, from zero.
using log_index = uint64_t;

/// Some of one station's messages, without a gap.
struct message_run {
  log_index end() const noexcept { return first + messages.size(); }

  log_index first = 0;
  std::vector<group_message> messages;
};

/// How one view ends, and the next begins.
struct decree {
  roll next;
  /// For each station of the old view, the messages that some others lack.
  std::vector<message_run> closing;
  /// The stations of the old view that took part. The others are lost.
  station_set heard;
};

/// One attempt to settle a decree: a round, and the place of its proposer.
using decree_ballot = std::pair<uint64_t, size_t>;

/// Orders the nodes that would found a group, by the last view in which each
/// had the state.
using founder_rank = std::pair<view_number, origin_id>;

/// Names one view among those of all groups.
using view_name = std::pair<group_id, view_number>;

namespace packets {

/// Says no more than the heading: which life and view the sender has.
struct hello {};

/// The station that a packet was for is no more.
struct absent {};

/// Asks to be let in. Without members, withdraws that.
struct application {
  uint64_t round = 0;
  group_order order{};
  view_number seniority{};
  station_card card;
  /// The nodes to which the applicant has links.
  std::vector<origin_id> reach;
  /// The view in which the receiver has last answered. It counts in no other.
  view_name sighted;
};

/// Answers an application.
struct standing {
  enum class state : uint8_t { idle, applying, running, full };

  uint64_t round = 0;
  state is = state::idle;
  group_order order{};
  view_number seniority{};
};

/// A station's new messages, with all its acknowledgements.
struct bundle {
  message_run run;
  /// How many messages it has of each station.
  std::vector<log_index> received;
  /// How many of the receiver's it no longer holds back.
  log_index released = 0;
  bool awaits_state = false;
};

/// A member's state at the start of the view, for a newcomer.
struct gift {
  group_message state;
};

// The rest is Paxos, once for each view.

struct prepare {
  decree_ballot ballot;
};

/// The sender has stopped taking messages of this view.
struct promise {
  decree_ballot ballot;
  /// The latest proposal that it has accepted, if any. Else, the other two.
  std::optional<std::pair<decree_ballot, decree>> accepted;
  std::vector<member_card> members;
  std::vector<message_run> unstable;
};

/// The sender has promised this higher ballot.
struct refusal {
  decree_ballot ballot;
};

struct proposal {
  decree_ballot ballot;
  decree what;
};

struct consent {
  decree_ballot ballot;
};

struct install {
  decree what;
};

} // namespace packets

struct group_packet {
  /// The order is part of the wire format.
  using body_type
    = std::variant<packets::hello, packets::absent, packets::application,
                   packets::standing, packets::bundle, packets::gift,
                   packets::prepare, packets::promise, packets::refusal,
                   packets::proposal, packets::consent, packets::install>;

  station_life from{};
  /// Zero for whichever station the node has.
  station_life to{};
  /// The sender's, or zero while it has none.
  group_id group{};
  view_number view{};
  body_type body;
};

/// Writes and reads the `load` and the `past` of the messages in one packet.
class load_codec {
public:
  virtual void write(const group_message& x, byte_buffer& out) = 0;

  virtual void read(byte_reader& in, group_message& x) = 0;

protected:
  ~load_codec() = default;
};

void write_packet(const group_packet& x, load_codec& loads, byte_buffer& out);

/// Returns none unless `in` holds exactly one packet.
std::optional<group_packet> read_packet(byte_reader& in, load_codec& loads);

} // namespace causal::detail
