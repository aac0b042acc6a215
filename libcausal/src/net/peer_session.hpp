#pragma once

#include "causal/cluster/peer.hpp"
#include "cluster/session_protocol.hpp"

namespace causal::detail {

class session_manager;

/// One other node, for as long as CAF has a way to it. Passes what happens in
/// the session on to the services. For the network thread.
class peer_session final : private session_protocol::listener {
public:
  peer_session(session_manager& board, caf::node_id node);

  session_protocol& talk() noexcept { return talk_; }

  const caf::node_id& node() const noexcept { return node_; }

  /// Zero while no link is open.
  link_id link() const noexcept { return link_; }

  bool is_up() const noexcept { return is_up_; }

  /// Empty until the node has introduced itself.
  const std::optional<greeting>& card() const noexcept { return card_; }

  /// Why the node is not up, in words that follow its name.
  const std::string& absence() const noexcept { return absence_; }

  /// A sentence of both.
  std::string loss() const { return "node " + name() + ' ' + absence_; }

  std::string name() const;

  peer status() const;

  /// Returns the trailer for a message, which must then be sent. It is empty if
  /// the node lacks the plugin.
  byte_buffer trailer_for(envelope& env, const caf::strong_actor_ptr& receiver,
                          const caf::message& content);

  /// What the services add to a message that leaves on the open link.
  byte_buffer notes_for(envelope& env, const caf::strong_actor_ptr& receiver,
                        const caf::message& content);

  bool on_stamped(envelope& env, byte_reader& notes) override;

  /// Treats the node as one without the plugin from now on.
  void refuse_version(uint8_t version);

private:
  stream_id new_stream() override;

  void transmit(const byte_buffer& trailer, bool is_greeting) override;

  void on_open() override;

  void on_up(const greeting& x) override;

  void on_down(const std::string& cause) override;

  bool on_control_message(topic about, byte_reader& letter) override;

  session_manager* board_;
  caf::node_id node_;
  session_protocol talk_;
  link_id link_{};
  std::optional<greeting> card_;
  std::string absence_ = "has not introduced itself yet";
  bool is_up_ = false;
  bool has_warned_of_size_ = false;
};

} // namespace causal::detail
