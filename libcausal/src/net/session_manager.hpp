#pragma once

#include "cluster/membership.hpp"
#include "core/runtime.hpp"
#include "net/peer_session.hpp"

#include <array>
#include <set>
#include <shared_mutex>
#include <unordered_map>

namespace causal::detail {

/// Keeps a `peer_session` for each node that this one talks to, and keeps the
/// peers connected. It knows nothing of frames or sockets, which are its
/// `line`'s.
///
/// What `network` does not allow on any thread is for the network thread.
class session_manager final : public network {
public:
  enum class route { none, direct, indirect };

  class line {
  public:
    /// Counts only the connections that are trusted.
    virtual route route_to(const caf::node_id& node) = 0;

    virtual void transmit(const caf::node_id& to, const byte_buffer& trailer,
                          bool is_greeting)
      = 0;

    /// Closes the connection, which leads to `drop`.
    virtual void hang_up(const caf::node_id& node) = 0;

    /// Connects, and later calls `call_failed` or `reached`.
    virtual void call(const membership::call& x) = 0;

    /// Has later messages to the actors of `node` fail their computations,
    /// unless `loss` is empty.
    virtual void mark_lost(const caf::node_id& node, const std::string& loss)
      = 0;

  protected:
    ~line() = default;
  };

  explicit session_manager(runtime& home);

  // -- start and stop ---------------------------------------------------------

  void introduce(greeting own, uint16_t port);

  /// Names the peers that are this node itself, as `HOST:PORT`.
  void set_own_addresses(std::set<std::string> xs) {
    own_addresses_ = std::move(xs);
  }

  void attach(topic about, node_service& service) override {
    services_[static_cast<size_t>(about)] = &service;
  }

  void connect(line& to, caf::actor_addr broker, caf::proxy_registry& proxies);

  /// Not on the network thread.
  void prepare_shutdown();

  void say_goodbye();

  void disconnect();

  // -- for the line -----------------------------------------------------------

  /// Returns null if there is none.
  peer_session* find(const caf::node_id& node) const;

  /// Begins a session if there is none. Returns null without a route.
  peer_session* meet(const caf::node_id& node);

  /// CAF has a new connection to `node`.
  void connected(const caf::node_id& node);

  /// CAF has no more way to `node`.
  void drop(const caf::node_id& node, const std::string& cause);

  /// Drops the nodes to which the last route has gone.
  void drop_unreachable();

  void call_failed(const endpoint& address, const std::string& why);

  void reached(const endpoint& address, const caf::node_id& node);

  bool is_calling(uint16_t port) const { return members_.is_calling(port); }

  void tick();

  // -- network ----------------------------------------------------------------

  const node_identity& self() const noexcept override { return own_.card; }

  void post(std::function<void()> task) override;

  caf::expected<byte_buffer> pack(const caf::message& x) override;

  caf::expected<caf::message> unpack(const byte_buffer& x) override;

  std::vector<member_state> members() const override;

  void send(link_id to, topic about, const byte_buffer& letter) override;

  byte_buffer write_piggybacks(link_id to, envelope& env) override;

  bool read_piggybacks(link_id from, envelope& env, byte_reader notes) override;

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

  template <class F>
  void for_each_service(F f) {
    for (size_t i = 0; i < topic_count; ++i)
      if (services_[i] != nullptr)
        f(static_cast<topic>(i), *services_[i]);
  }

  /// Changes the members, and makes the calls that are due after that.
  template <class F>
  void change_members(F f) {
    std::unique_lock lock{members_mutex_};
    f(members_);
    auto calls = members_.due_calls();
    lock.unlock();
    for (const auto& x : calls)
      line_->call(x);
  }

  std::vector<caf::node_id> nodes() const;

  std::optional<std::string> member_address(const caf::node_id& node) const;

  /// Brings the members up to date with `x`.
  void note_presence(const peer_session& x);

  void tell_watchers(const peer& news);

  /// Also logs and counts.
  bool is_ahead(const stamp& x, const peer_session& from);

  runtime* home_;
  line* line_ = nullptr;
  greeting own_;
  uint16_t port_ = 0;
  std::set<std::string> own_addresses_;
  std::array<node_service*, topic_count> services_{};
  std::unordered_map<caf::node_id, std::unique_ptr<peer_session>> parties_;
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
  /// Keeps the registry alive for other threads.
  std::shared_mutex proxies_mutex_;
  caf::proxy_registry* proxies_ = nullptr;
};

} // namespace causal::detail
