#pragma once

#include "causal/cluster/peer.hpp"
#include "cluster/session_protocol.hpp"

#include <bitset>

namespace causal::detail {

class session_manager;

/// The session with one other node, for as long as CAF has a route to it. It
/// owns the `session_protocol`, and passes its events on to the services whose
/// topics the node supports. For the network thread.
class peer_session final : private session_protocol::listener {
public:
  peer_session(session_manager& manager, caf::node_id node);

  session_protocol& protocol() noexcept { return protocol_; }

  const session_protocol& protocol() const noexcept { return protocol_; }

  const caf::node_id& node() const noexcept { return node_; }

  /// Zero while no link is open.
  link_id link() const noexcept { return link_; }

  bool is_up() const noexcept { return is_up_; }

  bool supports(topic about) const {
    return is_up_ && hello_->topics.count(about) != 0;
  }

  /// Empty until the node's hello has come.
  const std::optional<node_hello>& hello() const noexcept { return hello_; }

  /// Why the node is not up, in words that follow its name.
  const std::string& absence() const noexcept { return absence_; }

  /// The node's name and `absence`, as a sentence.
  std::string loss() const { return "node " + name() + ' ' + absence_; }

  std::string name() const;

  peer status() const;

  /// Returns the trailer for a message, which must then be sent. It is empty if
  /// the node lacks the plugin or is refused.
  byte_buffer trailer_for(envelope& env, const caf::strong_actor_ptr& receiver,
                          const caf::message& content);

  /// What the services add to a message that leaves on the open link.
  byte_buffer piggybacks_for(envelope& env,
                             const caf::strong_actor_ptr& receiver,
                             const caf::message& content);

  bool on_stamped(envelope& env, byte_reader& piggybacks) override;

private:
  /// Calls `f` with each service that has been told of the present link.
  template <class F>
  void for_each_service(F f);

  bool is_active(topic about) const {
    return active_[static_cast<size_t>(about)];
  }

  stream_id new_stream() override;

  void transmit(const byte_buffer& trailer, bool is_hello) override;

  void on_open() override;

  void on_up(const node_hello& x) override;

  void on_refused(const std::optional<node_hello>& x,
                  const std::string& cause) override;

  void on_down(const std::string& cause) override;

  bool on_control_message(topic about, byte_reader& message) override;

  bool on_bulk_message(topic about, bulk_message message) override;

  void on_bulk_progress(topic about) override;

  void dispose(bulk_message&& blocks) override;

  session_manager* manager_;
  caf::node_id node_;
  session_protocol protocol_;
  link_id link_{};
  /// The topics whose services have had `on_open`, and no `on_down` yet.
  std::bitset<max_topics> active_;
  std::optional<node_hello> hello_;
  std::string absence_ = "has not introduced itself yet";
  bool is_up_ = false;
  bool has_warned_of_size_ = false;
};

} // namespace causal::detail
