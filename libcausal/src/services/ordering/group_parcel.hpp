#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "causal/detail/compat/saved_state.hpp"
#include "clock/stamp_stream.hpp"
#include "cluster/network.hpp"
#include "services/ordering/group_packet.hpp"

namespace causal::detail {

/// The load of a real message, or a member's state.
struct group_parcel final : group_load {
  /// All that may hold an actor. Letting go of an actor can run its code, which
  /// must not happen under a group's lock.
  struct holdings {
    caf::strong_actor_ptr sender;
    caf::message content;
    /// The handles and nested messages of a state.
    std::vector<caf::message> extras;
  };

  ~group_parcel() override {
    if (bin != nullptr)
      bin->push_back(std::move(held));
  }

  static group_parcel& of(const group_message& x) noexcept {
    return static_cast<group_parcel&>(*x.load);
  }

  /// Takes in a state, and packs it if there is a network.
  void put_state(saved_state x, network* net);

  saved_state state() const;

  /// Where this thread puts off that letting go, if it does.
  CAUSAL_ONE_COPY static inline thread_local std::vector<holdings>* bin
    = nullptr;

  /// Its weight changes only under the group's lock.
  envelope env;
  holdings held;
  /// Null for a message. Its handles and nested messages are in `held`.
  std::unique_ptr<saved_state> bare_state;
  size_t handle_count = 0;
  /// These are `held` as other nodes get it.
  std::shared_ptr<const byte_buffer> packed_sender;
  byte_buffer packed;
  /// Why the state could not be saved, or either could not be unpacked here.
  std::string failure;
};

/// Carries the parcels of one control message on `link`, with their stamps,
/// colours and weights. For the network thread.
class parcel_codec final : public load_codec {
public:
  parcel_codec(network& net, link_id link) noexcept : net_(&net), link_(link) {}

  void write(const group_message& x, byte_buffer& out) override;

  void read(byte_reader& in, group_message& x) override;

private:
  enum class form : uint8_t { message, of_new_sender, state, no_state };

  std::string unpack_state(group_parcel& x);

  network* net_;
  link_id link_;
  stamp_writer stamps_out_;
  stamp_reader stamps_in_;
  std::shared_ptr<const byte_buffer> packed_sender_;
  caf::strong_actor_ptr sender_;
};

} // namespace causal::detail
