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
    follower_.on_down(link, loss);
    leader_.on_down(link, loss);
  }

  bool on_control_message(link_id, byte_reader&) override { return false; }

  bool on_bulk_message(link_id from, bulk_message&& blocks) override {
    bulk_parser message{std::move(blocks)};
    restore_step step{};
    restore_round round{};
    if (!decode_next(message.head, at_most(step, restore_step::states), round))
      return false;
    if (step == restore_step::answer)
      return leader_.on_answer(from, round, std::move(message));
    if (step == restore_step::fetch)
      return leader_.on_fetch(from, round, message.head);
    return follower_.on_message(from, step, round, std::move(message));
  }

  void on_bulk_progress(link_id link) override {
    leader_.on_progress();
    follower_.on_progress(link);
  }

  void on_stop() override {
    leader_.on_stop();
    follower_.on_stop();
  }

private:
  restore_slot slot_;
  restore_leader leader_;
  restore_follower follower_;
};

} // namespace causal::detail
