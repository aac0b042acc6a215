#pragma once

#include "compat/io.hpp"
#include "net/connect_prober.hpp"
#include "net/proxy.hpp"
#include "net/session_manager.hpp"

#include <unordered_set>

namespace causal::detail {

class connection_drain;

/// CAF's protocol (BASP) broker, extended to add trailers to outgoing frames
/// and to remove them from incoming ones.
///
/// A stamped message is the frame that CAF would have sent, with a flag and
/// some bytes behind its payload. CAF routes both along, and a node without the
/// plugin ignores both. The plugin's own frames go to an actor ID that no actor
/// has, so such a node drops them unread.
///
/// All of it runs on the network thread.
class gateway final : public caf::io::basp_broker,
                      private session_manager::transport,
                      private proxy::broker_access {
public:
  /// The actor ID of the plugin's own frames. This and the two enums below are
  /// part of the wire format.
  static constexpr caf::actor_id own_id = UINT64_MAX - 1;

  enum frame_flag : uint8_t {
    /// Nodes of wire version 1 do not know this flag, so to them the frame is a
    /// plain one. A trailer that they could see would make them stop expecting
    /// this node in their snapshots.
    has_trailer = 0x10,
    /// Version 1 marks its trailers with this. Both flags together mark the
    /// legacy hello of a later version, which only version 1 reads.
    has_legacy_trailer = 0x80,
    any_trailer = has_trailer | has_legacy_trailer,
    /// A frame names the node of the sending actor. After a delegation, another
    /// node has stamped it: either the neighbour that it came from, or the node
    /// whose ID precedes the trailer.
    by_neighbour = 0x40,
    names_stamper = 0x20,
  };

  /// The IDs of the responses that the plugin's own frames can get.
  enum class bounce : uint64_t { no_plugin = 1, no_route };

  /// A longer payload is read in pieces, so that memory follows the bytes that
  /// have come, and not the size that a header claims.
  static constexpr size_t max_read_size = size_t{1} << 20U;

  explicit gateway(caf::actor_config& cfg);

  /// Names the actor that opens the connections to peers.
  void use_connector(caf::actor x) { connector_ = std::move(x); }

  /// Passes on each connection that may have bytes to deliver, and aborts the
  /// others. The gateway must end next.
  void hand_over(connection_drain& drain);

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

  /// CAF writes each frame of its own between these two calls.
  io_buffer& get_buffer(caf::io::connection_handle x) override;

  void flush(caf::io::connection_handle x) override;

private:
  using header = caf::io::basp::header;
  using frame_type = caf::io::basp::message_type;
  using connection = caf::io::connection_handle;

  class incoming_payload;

  /// A connection whose handshake has come.
  struct established_connection {
    /// Keeps the descriptor open, and so from being reused, if CAF closes it.
    caf::io::scribe_ptr socket;
    io_buffer partial_payload;
  };

  // -- gateway.cpp: connections -----------------------------------------------

  /// See `forget_tls_errors`.
  void clean_up_after_tls();

  /// With certificates, only a connection that has checked them is trusted.
  bool is_trusted(connection x);

  session_manager::route route_to(const caf::node_id& node) override;

  void close_connection(const caf::node_id& node) override;

  /// Closes `x`, and drops what has not been sent on it.
  void close_connection(connection x,
                        caf::sec reason = caf::sec::connection_timeout);

  /// Aborts the connection, which CAF has closed or is about to.
  void release(connection x);

  /// Tells whether `causal.node-timeout` has yet to run out for the node at the
  /// other end of `x`. If so, CAF's `connection-timeout` must not end it.
  bool is_within_timeout(connection x);

  void suspend_connection_timeout(caf::io::basp::endpoint_context& x);

  void resume_connection_timeouts();

  void expire_handshakes();

  void start_attempt(const membership::connect_attempt& x) override;

  void connect_to(const endpoint& address);

  void mark_lost(const caf::node_id& node, const std::string& loss) override;

  void start_session(const caf::node_id& node) override {
    manager_->find_or_start(node);
  }

  bool has_route(const caf::node_id& node) override {
    return static_cast<bool>(instance.tbl().lookup(node));
  }

  /// CAF spawns a helper for each node that it hears of, and would keep their
  /// handles, and so their memory, until the system ends.
  void release_ended_helpers();

  void tick();

  // -- gateway_limits.cpp -----------------------------------------------------

  static bool is_handshake(const header& head) noexcept;

  /// The most bytes that may follow `head`.
  size_t size_limit(const header& head) const noexcept;

  /// Puts `size` and the limit that it exceeds into words.
  std::string excess(size_t size) const;

  /// Returns why the header in `x` is refused, or an empty string.
  std::string check_header(const caf::io::new_data_msg& x);

  /// The same for a payload. CAF's decoder trusts the lengths within it.
  std::string check_payload(const header& head, const io_buffer& payload);

  /// Takes a piece of a long payload. Returns the whole after the last.
  std::optional<io_buffer> add_piece(const caf::io::new_data_msg& x);

  void expect_bytes(connection x, size_t size);

  /// Logs what the other side of `x` has done, and closes the connection.
  void refuse(connection x, const std::string& why);

  caf::error oversize_error(const caf::node_id& to, size_t size) const;

  /// Sends `problem` in place of a response, and else to the sender. With
  /// nobody to tell, prints it.
  void report_unsent(const caf::error& problem,
                     const caf::strong_actor_ptr& sender,
                     const caf::strong_actor_ptr& receiver, caf::message_id id);

  /// Checks the frame that CAF has written at `start` of the buffer of `x`.
  void retract_if_oversized(connection x, size_t start);

  caf::strong_actor_ptr find_actor(const caf::node_id& node, caf::actor_id id);

  // -- gateway_outbound.cpp ---------------------------------------------------

  /// A frame that is being made.
  struct outgoing_frame {
    caf::node_id to;
    connection next_hop;
    header head;
    io_buffer payload;
  };

  /// Begins a frame for an actor at `to`. Returns none without a route.
  std::optional<outgoing_frame>
  begin_frame(const caf::node_id& from, const caf::node_id& to,
              caf::message_id id, caf::actor_id sender, caf::actor_id receiver);

  /// Sends `x`, with the trailer for `env` if the node is to have one.
  void finish_frame(outgoing_frame& x, envelope& env,
                    const caf::strong_actor_ptr& receiver,
                    const caf::message& content);

  void write(outgoing_frame& x, const byte_buffer& trailer);

  void send(outgoing_message& x) override;

  void transmit(const caf::node_id& to, const byte_buffer& trailer,
                bool is_hello) override;

  void announce_exit(caf::actor_id id, const caf::error& reason, envelope& env);

  // -- gateway_inbound.cpp ----------------------------------------------------

  void read(caf::io::new_data_msg& x);

  /// Takes a checked header, or a whole payload.
  void handle(caf::io::new_data_msg& x);

  void handle_handshake(caf::io::new_data_msg& x);

  /// Goes on to what CAF expects next on `x`, or closes it.
  void advance(connection x, caf::io::basp::connection_state next);

  /// Deals with a frame for the plugin. Returns false if it is left to CAF.
  bool handle_plugin_frame(connection from, header& head, io_buffer& payload);

  /// Deals with a frame with a trailer that is for another node. Returns false
  /// if CAF is to forward it.
  bool forward_elsewhere(header& head, const caf::node_id& source,
                         const caf::node_id& destination);

  void handle_bounce(const header& head, const caf::node_id& source);

  bool handle_trailer(connection from, header& head, io_buffer& payload,
                      caf::node_id source);

  std::shared_ptr<runtime> home_;
  session_manager* manager_;
  bool demands_certificates_;
  /// The nodes that wait for the exit of each causal actor.
  std::unordered_map<caf::actor_id, std::unordered_set<caf::node_id>> watched_;
  /// For how many ticks each connection has been waiting for its handshake.
  std::unordered_map<connection, int64_t> handshakes_;
  std::unordered_map<connection, established_connection> established_;
  /// Where CAF has begun to write a frame that it has not flushed yet.
  std::optional<std::pair<connection, size_t>> frame_start_;
  uint64_t unknown_clients_refused_ = 0;
  caf::actor connector_;
  std::unique_ptr<connect_prober> prober_ = std::make_unique<connect_prober>();
};

} // namespace causal::detail
