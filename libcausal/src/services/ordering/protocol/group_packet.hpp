#pragma once

// What the endpoints of a group send to each other. group_endpoint.hpp explains
// the protocol, and docs/formats.md has the bytes.

#include "services/ordering/protocol/group_past.hpp"
#include "services/ordering/protocol/membership_view.hpp"

#include <memory>
#include <variant>

namespace causal::detail {

/// The content of a message, which the protocol only passes on.
class group_payload {
public:
  virtual ~group_payload() = default;
};

struct group_message {
  member_number from{};
  /// `everyone` for a multicast.
  member_number to{};
  group_time time{};
  group_past past;
  std::shared_ptr<group_payload> payload;
  /// The view that it belongs to, and its bytes. These two are not sent, and
  /// are set only at the sender's endpoint.
  view_number view{};
  size_t size = 0;
};

/// Numbers the messages that one endpoint sends in one view, from zero.
using log_index = uint64_t;

/// Consecutive messages of one endpoint.
struct message_range {
  log_index end() const noexcept { return first + messages.size(); }

  log_index first = 0;
  std::vector<group_message> messages;
};

/// The value that Paxos decides: how one view ends, and who is in the next.
struct view_decision {
  membership_view next;
  /// By rank in the old view, the messages that some survivors lack.
  std::vector<message_range> final_messages;
  /// The endpoints of the old view that took part. The others are lost.
  endpoint_set survivors;
};

/// A round, and the rank of its proposer. The first round is 1.
using paxos_ballot = std::pair<uint64_t, size_t>;

namespace packets {

/// Carries only the header, and so the sender's incarnation and view.
struct hello {};

/// Says that the incarnation to which a packet was addressed has ended.
struct absent {};

/// Asks to be admitted. Without members, withdraws that request.
struct join_request {
  uint64_t round = 0;
  group_order order{};
  /// The last view in which the sender had the group's state.
  view_number state_view{};
  endpoint_info info;
  /// The nodes to which the sender has links.
  std::vector<origin_id> links;
  /// The view from which the receiver has last replied. The request counts only
  /// while the receiver is still in that view.
  view_id known_view;
};

/// Says what the receiver of a `join_request` is doing.
struct join_reply {
  enum class state : uint8_t {
    /// It has no members.
    idle,
    /// It wants to join, too.
    joining,
    /// It is in the group.
    running,
    /// It is in the group, which takes no more nodes.
    full,
  };

  uint64_t round = 0;
  state is = state::idle;
  group_order order{};
  view_number state_view{};
};

/// An endpoint's new messages, with all its acknowledgements.
struct batch {
  message_range range;
  /// How many messages the sender has of each endpoint, by rank.
  std::vector<log_index> received;
  /// How many of the receiver's messages the sender no longer holds back.
  log_index released = 0;
  /// Whether a member at the sender still waits for a state transfer.
  bool awaits_state = false;
};

/// A member's state at the start of the view, for a newcomer.
struct state_transfer {
  group_message state;
};

// The rest is single-decree Paxos, run once for each view.

/// Phase 1a.
struct prepare {
  paxos_ballot ballot;
};

/// Phase 1b. The sender has stopped taking messages of this view.
struct promise {
  paxos_ballot ballot;
  /// The latest proposal that it has accepted. If there is one, the other two
  /// fields are empty.
  std::optional<std::pair<paxos_ballot, view_decision>> accepted;
  /// The members that it wants in the next view.
  std::vector<member_info> members;
  /// By rank, the messages that it has and another endpoint may lack.
  std::vector<message_range> unstable;
};

/// The sender has promised this higher ballot.
struct nack {
  paxos_ballot ballot;
};

/// Phase 2a.
struct proposal {
  paxos_ballot ballot;
  view_decision what;
};

/// Phase 2b.
struct accepted {
  paxos_ballot ballot;
};

/// A majority has accepted this decision.
struct install {
  view_decision what;
};

} // namespace packets

struct group_packet {
  /// The order is part of the wire format.
  using body_type
    = std::variant<packets::hello, packets::absent, packets::join_request,
                   packets::join_reply, packets::batch, packets::state_transfer,
                   packets::prepare, packets::promise, packets::nack,
                   packets::proposal, packets::accepted, packets::install>;

  endpoint_incarnation from{};
  /// Zero for whichever incarnation the node has.
  endpoint_incarnation to{};
  /// The sender's group and view, or zero while it is in none.
  group_id group{};
  view_number view{};
  body_type body;
};

/// Writes and reads the `payload` and the `past` of the messages in one packet.
class payload_codec {
public:
  virtual void write(const group_message& x, byte_buffer& out) = 0;

  virtual void read(byte_reader& in, group_message& x) = 0;

protected:
  ~payload_codec() = default;
};

void write_packet(const group_packet& x, payload_codec& payloads,
                  byte_buffer& out);

/// Returns none unless `in` holds exactly one packet.
std::optional<group_packet> read_packet(byte_reader& in,
                                        payload_codec& payloads);

} // namespace causal::detail
