#pragma once

#include "services/restore/restore_follower.hpp"
#include "services/restore/restore_leader.hpp"

namespace causal::detail {

/// Passes the network's events to the two roles that a node can have in a
/// restore. restore_messages.hpp explains the protocol.
class restore_service final : public node_service {
public:
  explicit restore_service(runtime& home)
    : slot_(home), leader_(home, slot_), follower_(home, slot_) {}

  restore_slot& slot() noexcept { return slot_; }

  restore_leader& leader() noexcept { return leader_; }

  void on_up(link_id link, const node_identity&) override {
    leader_.on_up(link);
  }

  void on_down(link_id link, const std::string& loss) override {
    follower_.on_down(link);
    leader_.on_down(link, loss);
  }

  bool on_control_message(link_id from, byte_reader& message) override {
    restore_step step{};
    uint64_t number = 0;
    decode_next(message, at_most(step, restore_step::answer), number);
    if (step == restore_step::answer) {
      if (restore_answer x; decode(message, x))
        leader_.on_answer(from, number, x);
    } else if (byte_buffer payload; decode(message, payload)) {
      follower_.on_step(from, step, number, std::move(payload));
    }
    return message.done();
  }

  void on_stop() override { follower_.on_stop(); }

private:
  restore_slot slot_;
  restore_leader leader_;
  restore_follower follower_;
};

} // namespace causal::detail
