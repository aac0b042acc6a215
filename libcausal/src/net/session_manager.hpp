#pragma once

#include "cluster/membership.hpp"
#include "cluster/service_table.hpp"
#include "core/runtime.hpp"
#include "net/peer_session.hpp"

#include <set>
#include <shared_mutex>
#include <unordered_map>

namespace causal::detail {

/// Implements `network`: keeps a `peer_session` for each node that this one has
/// a route to, and keeps the members connected. Frames and sockets are left to
/// its `transport`.
///
/// Only what `network` allows on any thread may be called off the network
/// thread.
class session_manager final : public network {
public:
  enum class route { none, direct, indirect };

  /// What the manager needs from the sockets. `gateway` implements it.
  class transport {
  public:
    /// Counts only the connections that are trusted.
    virtual route route_to(const caf::node_id& node) = 0;

    virtual void transmit(const caf::node_id& to, const byte_buffer& trailer,
                          bool is_hello)
      = 0;

    /// Closes the connection, which leads to `drop`.
    virtual void close_connection(const caf::node_id& node) = 0;

    /// Connects, and later calls `attempt_failed` or `reached`.
    virtual void start_attempt(const membership::connect_attempt& x) = 0;

    /// Has later messages to the actors of `node` fail their computations,
    /// unless `loss` is empty.
    virtual void mark_lost(const caf::node_id& node, const std::string& loss)
      = 0;

  protected:
    ~transport() = default;
  };

  explicit session_manager(runtime& home);

  // -- start and stop ---------------------------------------------------------

  void set_identity(node_hello own, uint16_t port);

  /// Names the peers that are this node itself, as `HOST:PORT`.
  void set_own_addresses(std::set<std::string> xs) {
    own_addresses_ = std::move(xs);
  }

  void attach(topic about, node_service& service) override {
    services_.add(about, service);
  }

  void connect(transport& to, caf::actor_addr broker,
               caf::proxy_registry& proxies);

  /// Not on the network thread.
  void prepare_shutdown();

  void send_goodbye();

  void disconnect();

  // -- for the transport ------------------------------------------------------

  /// Returns null if there is none.
  peer_session* find(const caf::node_id& node) const;

  /// Begins a session if there is none. Returns null without a route.
  peer_session* find_or_start(const caf::node_id& node);

  /// CAF has a new connection to `node`.
  void connected(const caf::node_id& node);

  /// CAF has no more route to `node`.
  void drop(const caf::node_id& node, const std::string& cause);

  /// Drops the nodes to which the last route has gone.
  void drop_unreachable();

  void attempt_failed(const endpoint& address, const std::string& why);

  void reached(const endpoint& address, const caf::node_id& node);

  bool is_connecting(uint16_t port) const {
    return members_.is_connecting(port);
  }

  void tick();

  // -- network ----------------------------------------------------------------

  const node_identity& self() const noexcept override { return own_.identity; }

  void post(std::function<void()> task) override;

  caf::expected<byte_buffer> pack(const caf::message& x) override;

  using network::unpack;

  caf::expected<caf::message> unpack(std::string_view x) override;

  void dispose(bulk_message&& blocks) override;

  std::vector<member_state> members() const override;

  bool supports(link_id link, topic about) const override;

  void send(link_id to, topic about, const byte_buffer& message) override;

  void send_bulk(link_id to, topic about, bulk_message message,
                 bulk_condition is_wanted) override;

  byte_buffer write_piggybacks(link_id to, envelope& env) override;

  bool read_piggybacks(link_id from, envelope& env,
                       byte_reader piggybacks) override;

  link_id link_named(const std::string& name) const override;

  bool has_shut_down(link_id link) const override;

  std::string name_of(link_id link) const override;

  std::optional<std::string> missing_node() const override;

  peer_list peers() const override;

  caf::error add_peer(const endpoint& address) override;

  caf::error remove_peer(const std::string& name) override;

  void watch(caf::actor_addr watcher) override;

private:
  friend class peer_session;

  node_hello make_hello() const {
    return {own_.identity, own_.has_fixed_address, services_.topics()};
  }

  /// Changes the members, and starts the connection attempts that are then due.
  template <class F>
  void change_members(F f) {
    std::unique_lock lock{members_mutex_};
    f(members_);
    auto attempts = members_.due_attempts();
    lock.unlock();
    for (const auto& x : attempts)
      transport_->start_attempt(x);
  }

  std::vector<caf::node_id> nodes() const;

  std::optional<std::string> member_address(const caf::node_id& node) const;

  /// Brings the members up to date with `x`.
  void update_membership(const peer_session& x);

  void notify_watchers(const peer& news);

  /// Tells whether `x` is more than `causal.max-offset` ahead of this node's
  /// clock. If so, also logs and counts it.
  bool is_ahead(const stamp& x, const peer_session& from);

  runtime* home_;
  transport* transport_ = nullptr;
  node_hello own_;
  uint16_t port_ = 0;
  std::set<std::string> own_addresses_;
  service_table services_;
  std::unordered_map<caf::node_id, std::unique_ptr<peer_session>> sessions_;
  std::unordered_map<link_id, peer_session*> links_;
  std::vector<caf::actor_addr> watchers_;
  uint64_t streams_ = 0;
  uint64_t links_opened_ = 0;
  uint64_t stamps_ahead_ = 0;
  /// Only the network thread writes, so it reads without the lock.
  mutable std::mutex members_mutex_;
  membership members_;
  /// Set before other threads come.
  caf::actor_addr broker_;
  /// Keeps `proxies_` valid while other threads use it.
  std::shared_mutex proxies_mutex_;
  caf::proxy_registry* proxies_ = nullptr;
  /// Its thread starts with the first large message.
  executor<> disposer_;
};

} // namespace causal::detail
