#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "causal/detail/compat/saved_state.hpp"
#include "cluster/network.hpp"
#include "envelope/stamp_stream.hpp"
#include "services/ordering/protocol/group_packet.hpp"

namespace causal::detail {

/// The payload of a group's message in a real system: a CAF message, or a
/// member's state.
struct caf_payload final : group_payload {
  /// All that may hold a strong reference to an actor. Dropping the last one
  /// runs the actor's code, which must not happen under a group's lock.
  struct actor_references {
    caf::strong_actor_ptr sender;
    caf::message content;
    /// The handles and nested messages of a state.
    std::vector<caf::message> extras;
    /// A state as it travels: its head, its bytes, and each of `extras`. It
    /// holds no actor, but may take long to free.
    bulk_message packed_state;
  };

  ~caf_payload() override {
    if (deferred_release != nullptr)
      deferred_release->push_back(std::move(held));
  }

  static caf_payload& of(const group_message& x) noexcept {
    return static_cast<caf_payload&>(*x.payload);
  }

  /// Takes in a state, and packs it if there is a network.
  void put_state(saved_state x, network* net);

  /// Unpacks the `extras` that the network thread has left.
  caf::expected<saved_state> state(network* net) const;

  /// Set while this thread holds a group's lock. A payload that is destroyed
  /// then leaves its references here, to be dropped after the unlock.
  CAUSAL_ONE_COPY static inline thread_local std::vector<actor_references>*
    deferred_release
    = nullptr;

  /// Each delivery splits off a part of its weight, under the group's lock.
  envelope env;
  actor_references held;
  /// Null for a message. Its handles and nested messages are in `held`.
  std::unique_ptr<saved_state> bare_state;
  size_t handle_count = 0;
  /// A message's sender and content, serialized for other nodes.
  std::shared_ptr<const byte_buffer> packed_sender;
  byte_buffer packed;
  /// Why the state could not be saved, or the payload not be unpacked here.
  std::string failure;
};

/// Writes or reads the payloads of one control message on `link`, with their
/// stamps and what the services piggyback on them. For the network thread.
class caf_payload_codec final : public payload_codec {
public:
  caf_payload_codec(network& net, link_id link) noexcept
    : net_(&net), link_(link) {}

  void write(const group_message& x, byte_buffer& out) override;

  void read(byte_reader& in, group_message& x) override;

  /// A state is not among the bytes of its packet. `write` leaves it here, to
  /// follow those in a bulk message, and `read` takes it from here.
  bulk_message packed_state;

private:
  /// A sender's handle is written only where it differs from the one before.
  /// `no_state` stands for a state that could not be saved.
  enum class form : uint8_t { message, of_new_sender, state, no_state };

  std::string unpack_state(caf_payload& x) const;

  network* net_;
  link_id link_;
  stamp_writer stamps_out_;
  stamp_reader stamps_in_;
  std::shared_ptr<const byte_buffer> packed_sender_;
  caf::strong_actor_ptr sender_;
};

} // namespace causal::detail
