#pragma once

#include "causal/compat/io.hpp"
#include "causal/net/knocker.hpp"
#include "causal/net/proxy.hpp"
#include "causal/net/switchboard.hpp"

#include <unordered_set>

namespace causal::detail {

/// CAF's protocol broker, which also puts trailers on frames and takes them
/// off.
///
/// A stamped message is the frame that CAF would have sent, with a flag and
/// some bytes behind its payload. CAF routes both along, and a node without the
/// plugin ignores both. The plugin's own frames go to an actor ID that no actor
/// has, so such a node drops them unread.
///
/// All of it runs on the network thread.
class gateway final : public caf::io::basp_broker,
                      private switchboard::line,
                      private proxy::outlet {
public:
  /// These are part of the wire format.
  static constexpr caf::actor_id own_id = UINT64_MAX - 1;

  enum frame_flag : uint8_t {
    has_trailer = 0x80,
    /// A frame names the node of its sender, which after a delegation is not
    /// the one that has stamped it. That is then the neighbour, or else is
    /// named.
    by_neighbour = 0x40,
    names_stamper = 0x20,
  };

  /// The IDs of the responses that the plugin's own frames can get.
  enum class bounce : uint64_t { no_plugin = 1, no_route };

  explicit gateway(caf::actor_config& cfg);

  /// Names the actor through which peers are called.
  void use_connector(caf::actor x) { connector_ = std::move(x); }

  caf::behavior make_behavior() override;

  void on_exit() override;

  resume_result resume(run_context* context, size_t budget) override;

  caf::strong_actor_ptr make_proxy(caf::node_id node,
                                   caf::actor_id id) override;

  void set_last_hop(caf::node_id*) override {}

  void proxy_announced(const caf::node_id& node, caf::actor_id id) override;

  void learned_new_node_directly(const caf::node_id& node,
                                 bool was_indirect) override;

  void purge_state(const caf::node_id& node) override;

private:
  using header = caf::io::basp::header;
  using frame_type = caf::io::basp::message_type;
  using connection = caf::io::connection_handle;

  class frame;

  // -- gateway.cpp: connections -----------------------------------------------

  void clean_up_after_tls();

  /// With certificates, only a connection that has checked them is trusted.
  bool is_trusted(connection x);

  switchboard::route route_to(const caf::node_id& node) override;

  void hang_up(const caf::node_id& node) override;

  void hang_up(connection x);

  void call(const membership::call& x) override;

  void connect_to(const endpoint& address);

  void mark_lost(const caf::node_id& node, const std::string& loss) override;

  void greet(const caf::node_id& node) override { board_->meet(node); }

  bool has_route(const caf::node_id& node) override {
    return static_cast<bool>(instance.tbl().lookup(node));
  }

  /// CAF spawns a helper for each node that it hears of, and would keep the
  /// remains of all until the system ends.
  void release_ended_helpers();

  void tick();

  // -- outbound.cpp -----------------------------------------------------------

  /// A frame that is being made.
  struct draft {
    caf::node_id to;
    connection next_hop;
    header head;
    io_buffer payload;
  };

  /// Begins a frame for an actor at `to`. Returns none without a route.
  std::optional<draft> begin_frame(const caf::node_id& from,
                                   const caf::node_id& to, caf::message_id id,
                                   caf::actor_id sender,
                                   caf::actor_id receiver);

  /// Sends `x`, with the trailer for `env` if the node is to have one.
  void finish_frame(draft& x, envelope& env,
                    const caf::strong_actor_ptr& receiver,
                    const caf::message& content);

  void write(draft& x, const byte_buffer& trailer);

  void send(departure& x) override;

  void transmit(const caf::node_id& to, const byte_buffer& trailer,
                bool is_greeting) override;

  void announce_exit(caf::actor_id id, const caf::error& reason, envelope& env);

  // -- inbound.cpp ------------------------------------------------------------

  void read(caf::io::new_data_msg& x);

  /// Deals with a frame for the plugin. Returns false if it is left to CAF.
  bool take(connection from, header& head, io_buffer& payload);

  /// Deals with a frame with a trailer that is for another node.
  bool pass_on(header& head, const caf::node_id& source,
               const caf::node_id& destination);

  void take_bounce(const header& head, const caf::node_id& source);

  bool take_trailer(connection from, header& head, io_buffer& payload,
                    caf::node_id source);

  std::shared_ptr<runtime> home_;
  switchboard* board_;
  bool demands_certificates_;
  /// The nodes that wait for the exit of each causal actor.
  std::unordered_map<caf::actor_id, std::unordered_set<caf::node_id>> watched_;
  /// For how many ticks each call has been waiting for its handshake.
  std::unordered_map<connection, int64_t> handshakes_;
  caf::actor connector_;
  std::unique_ptr<knocker> knocker_ = std::make_unique<knocker>();
};

} // namespace causal::detail
