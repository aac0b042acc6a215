// The protocol of a restore across nodes.
//
// The node that has the store is the leader, and each node that it has a link
// to is a follower. Each node, the leader too, has a `restore_participant` for
// its own actors. The leader takes all through the four steps below, and begins
// a step only when all followers have answered the one before. So no actor runs
// before all messages are back in flight, and no new message overtakes them.
//
// Only the leader has the snapshot. A follower gets the names, and fetches each
// state when one of its actors claims it.
//
// If a step fails, or a follower is lost or silent, the leader goes straight to
// a release that ends the restored actors. A follower that loses the leader
// ends its own.
//
// All these are bulk messages, also the short ones, since a release must not
// overtake its offer. Each begins with a step and the number of its round.

#pragma once

#include "base/record_codec.hpp"
#include "cluster/network.hpp"
#include "envelope/stamp_stream.hpp"
#include "services/restore/restore_participant.hpp"

namespace causal::detail {

constexpr topic restore_topic{5};

enum class restore_step : uint8_t {
  /// Has the timeout and a `state_catalog`. From now on, an actor that enrolls
  /// a name in the snapshot claims that state, and is held back.
  offer,
  /// Each follower answers with its actors that have claimed a state.
  claims,
  /// Has a `settlement`. Each node points the handles in its states to the
  /// claimants, and delivers the messages that were in flight.
  settle,
  /// Has a flag for success, and if that is set, the `node_runs` that have the
  /// states now. The actors run, or after a failure, end.
  release,
  /// The rest are not steps. This one has a follower's `restore_outcome`, and
  /// its `packed_claimants`, which are none except in the step `claims`.
  answer,
  /// Has a follower's `fetch_request`. The round is the offer's.
  fetch,
  /// The reply to that: a `restore_outcome`, and states with their indices.
  states,
};

/// Numbers the rounds of one leader.
enum class restore_round : uint64_t {};

/// Returns a message that has its step and round.
bulk_builder begin_restore_message(restore_step step, restore_round round);

/// Has the network thread send `message`. It must be within `max_bulk_size`.
void post_restore_message(network& net, link_id to, bulk_message message,
                          bulk_condition is_wanted = {});

/// An error on its way to another node.
struct restore_outcome {
  static constexpr size_t max_failure_size = 8192;

  static restore_outcome of(const caf::error& x);

  /// Zero for a success.
  errc code{};
  std::string failure;
};

template <class F>
void list_fields(F& f, restore_outcome& x) {
  f(x.code, at_most(x.failure, restore_outcome::max_failure_size));
}

struct fetch_request {
  static constexpr uint64_t max_allowance = uint64_t{256} << 10U;

  /// Of the state in the catalog.
  size_t index = 0;
  /// The most `offered_size` of other states that may come along.
  uint64_t allowance = 0;
};

template <class F>
void list_fields(F& f, fetch_request& x) {
  f(x.index, at_most(x.allowance, fetch_request::max_allowance));
}

/// About how many bytes `x` takes on the wire, apart from its stamp.
uint64_t offered_size(const archived_state& x) noexcept;

void write_catalog(const state_catalog& x, byte_buffer& out);

/// Returns none for malformed bytes.
std::optional<state_catalog> read_catalog(byte_reader& in);

/// Serialized handles, by the index of the state that each actor has claimed.
/// The leader passes them on as they are, and so makes no proxy for an actor
/// that only other nodes refer to.
using packed_claimants = std::map<size_t, byte_buffer>;

/// Registers the actors with CAF, as sending any handle does.
packed_claimants pack_claimants(network& net, const claimant_list& x);

/// Sets the entries of `all` that `x` has. A handle that cannot be read is
/// null.
void unpack_claimants(network& net, const packed_claimants& x,
                      claimant_list& all);

/// What one node needs to settle.
struct settlement {
  /// One packed handle for each node in `claimants`. A follower unpacks just
  /// these on the network thread, which gives CAF a route to their nodes.
  std::vector<byte_buffer> routes;
  /// The actors on other nodes that this node's states and messages refer to.
  packed_claimants claimants;
  /// The messages to this node's actors, in the order of the snapshot.
  std::vector<archived_in_flight> in_flight;
  /// What the views in those point into, if not into the leader's archive.
  bulk_message blocks;
};

/// The message shares the bytes of `contents`, which `x` points into.
void write_settlement(const settlement& x, const archive_ptr& contents,
                      bulk_builder& out);

/// Reads what follows the routes.
std::optional<settlement> read_settlement(bulk_parser& in);

/// `stamps` is the stream for all states that go to one follower in a restore.
void write_offered_state(size_t index, const archive_ptr& contents,
                         stamp_writer& stamps, bulk_builder& out);

/// Returns the index and the state. Malformed bytes make `in` fail.
std::pair<size_t, archived_state_ptr> read_offered_state(bulk_parser& in,
                                                         stamp_reader& stamps);

} // namespace causal::detail
