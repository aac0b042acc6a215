#pragma once

#include "base/bytes.hpp"
#include "cluster/bulk_stream.hpp"
#include "cluster/link.hpp"
#include "common/endpoint.hpp"
#include "envelope/envelope.hpp"

#include <caf/expected.hpp>
#include <caf/message.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace causal {

struct peer_list;

} // namespace causal

namespace causal::detail {

/// One service's part in the sessions between nodes.
/// For each link, a service gets `on_open`, usually `on_up`, and `on_down`, in
/// that order. To a service, a node that lacks its topic looks just like one
/// without the plugin: the link ends with an empty `loss` and without `on_up`,
/// and the service hears no more of it. So a new service needs no code of its
/// own for nodes that have not been upgraded yet.
///
/// Unless noted, its functions run on the network thread, which busy actors
/// cannot hold up, and which they must not hold up in turn.
class node_service {
public:
  virtual ~node_service() = default;

  /// Control messages and stamped messages may now be sent on `link`. The other
  /// node may yet turn out to lack the plugin, or this service's topic.
  virtual void on_open(link_id) {}

  /// The other node's hello has come. This precedes its control messages.
  ///
  /// The service of a required topic also gets this for a node that is being
  /// refused, just before `on_down`. `network::supports` is false for that one.
  virtual void on_up(link_id, const node_identity&) {}

  /// Returns false if the control message is malformed, which breaks the link.
  virtual bool on_control_message(link_id from, byte_reader& message) = 0;

  /// The same for a message from `network::send_bulk`. All but its first few
  /// fields should be decoded on another thread.
  virtual bool on_bulk_message(link_id /*from*/, bulk_message&&) {
    return false;
  }

  /// One of this service's bulk messages on the link, in either direction, has
  /// advanced and is not yet whole. So a transfer need not time out.
  virtual void on_bulk_progress(link_id) {}

  /// `link` is over. `loss` names the node and says what happened to it, or is
  /// empty if it merely lacks the plugin or this service's topic. Control
  /// messages that are sent on `link` during this call still arrive if the node
  /// can be reached.
  virtual void on_down(link_id link, const std::string& loss) = 0;

  /// Called at each heartbeat interval.
  virtual void on_tick() {}

  /// The network is about to shut down. This runs on the thread that ends the
  /// system, and may wait a little for the other nodes.
  virtual void prepare_shutdown() {}

  /// The network has shut down, and runs no more tasks.
  virtual void on_stop() {}

  /// A message with `env` is about to leave. The service may write to
  /// `piggyback`, which travels with it. The receiver is null for the
  /// notification of an exit, and for a message within a control message.
  virtual void on_outgoing(link_id, envelope& /*env*/,
                           const caf::strong_actor_ptr& /*receiver*/,
                           const caf::message& /*content*/,
                           byte_buffer& /*piggyback*/) {}

  /// A message has come. Reads the `piggyback` from `on_outgoing`, which is
  /// empty if nothing was added.
  virtual void on_incoming(link_id, byte_reader& /*piggyback*/, envelope&) {}
};

/// A node that this one expects to be there.
struct member_state {
  /// As configured, or as the node calls itself if it was not.
  std::string address;
  /// Whether it is in this node's own list of peers.
  bool listed = false;
  /// Whether the address has turned out to be this node's own.
  bool is_self = false;
  /// Zero while it is away.
  link_id link{};
  /// Why it is away, in words that follow its name.
  std::string absence;
};

/// The services' interface to the other nodes. A system has one if it has
/// loaded `causal::middleman`.
class network {
public:
  virtual ~network() = default;

  /// Registers `service` for the events of all links, and for the control
  /// messages and piggybacks `about` a topic. Services are called in the order
  /// of their topics. Called before the network starts.
  /// @throws std::logic_error if the topic already has a service.
  virtual void attach(topic about, node_service& service) = 0;

  // -- on any thread ----------------------------------------------------------

  virtual const node_identity& self() const noexcept = 0;

  /// Runs `task` on the network thread, ahead of waiting messages and in order
  /// with other tasks. After the shutdown, drops it.
  virtual void post(std::function<void()> task) = 0;

  /// Serializes `x` for another node.
  virtual caf::expected<byte_buffer> pack(const caf::message& x) = 0;

  /// CAF learns a route to the nodes of the handles in `x` only if this runs on
  /// the network thread, while the message that has brought `x` is handled.
  virtual caf::expected<caf::message> unpack(std::string_view x) = 0;

  caf::expected<caf::message> unpack(const byte_buffer& x) {
    return unpack(
      std::string_view{reinterpret_cast<const char*>(x.data()), x.size()});
  }

  /// Drops `blocks`, on a thread of its own if they are large. Freeing a
  /// gigabyte takes a good part of a leader's lease.
  virtual void dispose(bulk_message&& blocks) = 0;

  virtual std::vector<member_state> members() const = 0;

  // -- on the network thread --------------------------------------------------

  /// Tells whether `link` is up, and its node has listed the topic in its
  /// hello.
  virtual bool supports(link_id link, topic about) const = 0;

  /// Does nothing if `to` is down, or if its node is known to lack the topic.
  /// @pre `message` has at most `max_control_message_size` bytes.
  virtual void send(link_id to, topic about, const byte_buffer& message) = 0;

  /// Sends what may be too long to have ahead of a vote. It arrives after all
  /// that `send` has got before, and after the topic's earlier bulk messages.
  /// But later control messages and stamped messages can overtake it.
  ///
  /// It is dropped, even halfway, once `is_wanted` says no. That runs on the
  /// network thread, and must not call the network. There is no other limit to
  /// what waits, so a service must bound its own messages.
  /// @pre `message` has a block, and a `bulk_size` of at most `max_bulk_size`.
  virtual void send_bulk(link_id to, topic about, bulk_message message,
                         bulk_condition is_wanted)
    = 0;

  /// These let a message with `env` travel within a control message. The first
  /// returns the services' piggybacks, and the second false if they are
  /// malformed.
  virtual byte_buffer write_piggybacks(link_id to, envelope& env) = 0;

  virtual bool read_piggybacks(link_id from, envelope& env,
                               byte_reader piggybacks)
    = 0;

  /// Returns the link to a node, given its name, its address, or CAF's ID of it
  /// as text. Returns zero if there is none.
  virtual link_id link_named(const std::string& name) const = 0;

  /// Tells whether the node at the other end of `link` has said that it is
  /// shutting down. May still be asked during `on_down`.
  virtual bool has_shut_down(link_id link) const = 0;

  /// Names the node at the other end of `link`.
  virtual std::string name_of(link_id link) const = 0;

  /// Names a member that is away, or a node that is silent or refused, and says
  /// why. What must cover all nodes has to fail while there is one.
  virtual std::optional<std::string> missing_node() const = 0;

  virtual peer_list peers() const = 0;

  virtual caf::error add_peer(const endpoint& address) = 0;

  virtual caf::error remove_peer(const std::string& name) = 0;

  /// Sends `watcher` a `peer` for each node that is up, and for each change.
  virtual void watch(caf::actor_addr watcher) = 0;
};

} // namespace causal::detail
