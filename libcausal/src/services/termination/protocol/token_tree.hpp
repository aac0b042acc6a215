#pragma once

#include "services/termination/protocol/counting_detector.hpp"

namespace causal::detail {

/// Topor's algorithm. An idle node that has a token from each child passes one
/// to its parent. If the root ends up with a black one, a repeat signal goes
/// down the tree, and the next wave begins at the leaves.
///
/// The textbook assumes that messages arrive at once, and a slow one lets it
/// announce too early. So here a node turns black when it receives, and the
/// tokens add up the balances, which must come to zero.
class token_tree final : public counting_detector {
public:
  using counting_detector::counting_detector;

private:
  void on_idle() override { pass_token(); }

  void on_message() override { is_black_ = true; }

  void on_signal(link_id from, const control_signal& x) override;

  void pass_token();

  void repeat();

  std::map<link_id, control_signal> tokens_;
  /// The children whose tokens have gone into this node's last. One that has
  /// joined since needs no signal.
  std::vector<link_id> waiting_;
  bool has_turn_ = true;
  bool is_black_ = false;
};

} // namespace causal::detail
