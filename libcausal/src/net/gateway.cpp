// The gateway's life cycle and its connections. The other gateway_*.cpp files
// handle its frames.

#include "net/gateway.hpp"

#include "causal/detail/compat/mail.hpp"
#include "core/service_actor.hpp"
#include "net/connection_drain.hpp"
#include "net/security.hpp"

namespace causal::detail {

namespace {

/// Without a limit, CAF would serve no socket for as long as actors keep
/// sending.
constexpr size_t messages_between_polls = 256;

/// CAF's timeout spares a connection that was last seen this far in the future.
constexpr std::chrono::hours never_overdue{24 * 365 * 10};

} // namespace

gateway::gateway(caf::actor_config& cfg)
  : basp_broker(cfg),
    home_(runtime::of(system())),
    manager_(static_cast<session_manager*>(home_->net())),
    demands_certificates_(demands_certificates(system())) {
  manager_->connect(*this, address(), proxies());
}

caf::behavior gateway::make_behavior() {
  urgent_tick_after(*this, home_->config().heartbeat_interval);
  caf::message_handler own{
    [this](caf::io::new_data_msg& x) {
      clean_up_after_tls();
      read(x);
    },
    [this](const caf::io::connection_closed_msg& x) {
      clean_up_after_tls();
      connection_cleanup(x.handle, caf::sec::none);
      release(x.handle);
    },
    [](const task& x) { x.run(); },
    [this](caf::tick_atom) { tick(); },
  };
  return own.or_else(basp_broker::make_behavior());
}

void gateway::hand_over(connection_drain& drain) {
  for (auto x : connections()) {
    auto node = instance.tbl().lookup_direct(x);
    auto* other = manager_->find(node);
    if (!node || (other != nullptr && other->protocol().is_silent())) {
      abort_connection(*by_id(x));
      continue;
    }
    // Only a write tells the drain how much is left to write.
    instance.write_heartbeat(context(), wr_buf(x));
    established_.erase(x);
    drain.adopt(abstract_broker::take(x),
                other != nullptr ? other->name() : to_string(node));
  }
  while (!established_.empty())
    release(established_.begin()->first);
}

void gateway::on_exit() {
  established_.clear();
  prober_ = nullptr;
  manager_->disconnect();
  connector_ = nullptr;
  basp_broker::on_exit();
  detail::close_mailbox(*this);
}

gateway::resume_result gateway::resume(run_context* context, size_t budget) {
  admit_urgent_mail(*this);
  return basp_broker::resume(context, std::min(budget, messages_between_polls));
}

caf::strong_actor_ptr gateway::make_proxy(caf::node_id node, caf::actor_id id) {
  if (!node || id == caf::invalid_actor_id)
    return nullptr;
  // Whoever passes on a handle is taken to have a way to its node.
  if (const auto* hop = proxy::last_hop;
      hop != nullptr && *hop != node && instance.tbl().add_indirect(*hop, node))
    learned_new_node_indirectly(node);
  caf::actor_config cfg;
  return caf::make_actor<proxy, caf::strong_actor_ptr>(
    id, std::move(node), &system(), cfg, caf::actor_cast<caf::actor>(this),
    static_cast<proxy::broker_access*>(this), home_);
}

void gateway::learned_new_node_directly(const caf::node_id& node,
                                        bool was_indirect) {
  basp_broker::learned_new_node_directly(node, was_indirect);
  manager_->connected(node);
}

void gateway::purge_state(const caf::node_id& node) {
  manager_->drop(node, "has lost its connection");
  manager_->drop_unreachable();
  for (auto& entry : watched_)
    entry.second.erase(node);
  // CAF's helper actor for the node may still wait for an answer from it, and
  // would do so for minutes.
  if (auto helper = spawn_servers.find(node); helper != spawn_servers.end())
    caf::anon_send_exit(helper->second, caf::exit_reason::kill);
  basp_broker::purge_state(node);
}

void gateway::clean_up_after_tls() {
  if (system().has_openssl_manager())
    forget_tls_errors();
}

bool gateway::is_trusted(connection x) {
  return !demands_certificates_
         || dynamic_cast<caf::io::network::scribe_impl*>(&*by_id(x)) == nullptr;
}

session_manager::route gateway::route_to(const caf::node_id& node) {
  auto way = instance.tbl().lookup(node);
  if (!way || !by_id(way->hdl) || !is_trusted(way->hdl))
    return session_manager::route::none;
  return instance.tbl().lookup_direct(node) ? session_manager::route::direct
                                            : session_manager::route::indirect;
}

void gateway::close_connection(const caf::node_id& node) {
  while (auto x = instance.tbl().lookup_direct(node))
    close_connection(*x);
}

void gateway::close_connection(connection x, caf::sec reason) {
  connection_cleanup(x, reason);
  if (auto socket = by_id(x))
    abort_connection(*socket);
  close(x);
  release(x);
}

void gateway::release(connection x) {
  handshakes_.erase(x);
  if (auto ended = established_.extract(x))
    abort_connection(*ended.mapped().socket);
}

bool gateway::is_within_timeout(connection x) {
  auto* other = manager_->find(instance.tbl().lookup_direct(x));
  return other != nullptr && other->protocol().has_plugin()
         && !other->protocol().is_silent();
}

void gateway::suspend_connection_timeout(caf::io::basp::endpoint_context& x) {
  if (is_within_timeout(x.hdl))
    x.last_seen += never_overdue;
}

void gateway::resume_connection_timeouts() {
  auto now = clock().now();
  for (auto& [x, state] : ctx)
    if (state.last_seen > now && !is_within_timeout(x))
      state.last_seen -= never_overdue;
}

void gateway::expire_handshakes() {
  // A frozen node's kernel accepts the connection, and then nothing follows.
  // How long the application's own connection attempts wait is left to CAF.
  auto is_applications = [this](connection x) {
    auto at = ctx.find(x);
    return at != ctx.end() && at->second.callback
           && !manager_->is_connecting(at->second.remote_port);
  };
  decltype(handshakes_) waiting;
  for (auto x : connections())
    if (established_.count(x) == 0 && !is_applications(x))
      waiting[x] = handshakes_[x] + 1;
  handshakes_ = waiting;
  const auto& config = home_->config();
  for (auto [x, ticks] : waiting)
    if (ticks * config.heartbeat_interval > config.node_timeout)
      close_connection(x);
}

void gateway::start_attempt(const membership::connect_attempt& x) {
  prober_->probe(
    x.address, x.delay,
    [this, manager = manager_, address = x.address](std::string problem) {
      manager->post([this, address, problem = std::move(problem)] {
        if (problem.empty())
          connect_to(address);
        else
          manager_->attempt_failed(address, problem);
      });
    });
}

void gateway::connect_to(const endpoint& address) {
  detail::mail(static_cast<caf::io::broker*>(this), caf::connect_atom_v,
               address.host, address.port)
    .request(connector_, caf::infinite)
    .then([this, address](
            const caf::node_id& node, const caf::strong_actor_ptr&,
            const std::set<std::string>&) { manager_->reached(address, node); },
          [this, address](const caf::error& problem) {
            auto hint
              = demands_certificates_ ? "; is its certificate trusted?" : "";
            manager_->attempt_failed(address, render(problem) + hint);
          });
}

void gateway::mark_lost(const caf::node_id& node, const std::string& loss) {
  for (const auto& x : proxies().get_all(node))
    if (x)
      static_cast<proxy*>(x->get())->set_loss(loss);
}

void gateway::release_ended_helpers() {
  // A helper is in the registry for as long as it runs.
  for (auto x = spawn_servers.begin(); x != spawn_servers.end();)
    x = system().registry().get(x->second.id()) ? std::next(x)
                                                : spawn_servers.erase(x);
}

void gateway::tick() {
  manager_->tick();
  release_ended_helpers();
  resume_connection_timeouts();
  expire_handshakes();
  // CAF's timeout closes a connection without telling the broker.
  for (auto x = established_.begin(); x != established_.end();)
    if (auto handle = x++->first; !valid(handle))
      release(handle);
  urgent_tick_after(*this, home_->config().heartbeat_interval);
}

} // namespace causal::detail
