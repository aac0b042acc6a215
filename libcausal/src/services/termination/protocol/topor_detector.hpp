#pragma once

#include "services/termination/protocol/counting_detector.hpp"

namespace causal::detail {

/// Topor's termination detection by waves of tokens on a spanning tree.
///
/// An idle node that has a token from each child passes one to its parent. The
/// token is black if the node or any of those tokens is, and the node then
/// turns white. If the root ends up with a white token, the computation is
/// over. Otherwise a repeat signal goes down the tree, and the next wave begins
/// at the leaves.
///
/// The algorithm assumes that messages arrive at once, and a slow one lets it
/// announce too early. So here a node turns black when it receives a message,
/// and the tokens add up the balances, which must come to zero.
class topor_detector final : public counting_detector {
public:
  using counting_detector::counting_detector;

private:
  void on_idle() override { pass_token(); }

  void on_message() override { is_black_ = true; }

  void on_signal(link_id from, const control_signal& x) override;

  void pass_token();

  void repeat();

  /// The children's tokens of the current wave.
  std::map<link_id, control_signal> tokens_;
  /// The children whose tokens have gone into this node's last token. A child
  /// that has joined since sends its first token without a repeat signal.
  std::vector<link_id> awaiting_repeat_;
  /// This node has yet to pass a token in the current wave.
  bool owes_token_ = true;
  bool is_black_ = false;
};

} // namespace causal::detail
