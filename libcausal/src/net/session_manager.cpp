// The sessions and their links. session_manager_peers.cpp has the members.

#include "net/session_manager.hpp"

#include "causal/common/log.hpp"
#include "compat/io.hpp"
#include "core/service_actor.hpp"

namespace causal::detail {

namespace {

/// Nothing reports the end of a node that is reached through one without the
/// plugin. So it is forgotten after a silence of this many times the timeout,
/// although it may only be paused.
constexpr int timeouts_until_forgotten = 4;

/// This much is freed in about a millisecond.
constexpr uint64_t max_freed_in_place = uint64_t{8} << 20U;

} // namespace

session_manager::session_manager(runtime& home)
  : home_(&home),
    members_(static_cast<uint64_t>(home.origin())),
    disposer_(launcher_for(home.system(), "causal.dispose")) {}

void session_manager::set_identity(node_hello own, uint16_t port) {
  // With a fixed port the name stays the same, and must not be written again:
  // other nodes may have connected, and other threads may be reading it.
  if (own.identity.name != own_.identity.name)
    own_ = std::move(own);
  port_ = port;
}

void session_manager::connect(transport& to, caf::actor_addr broker,
                              caf::proxy_registry& proxies) {
  transport_ = &to;
  broker_ = std::move(broker);
  proxies_ = &proxies;
}

void session_manager::prepare_shutdown() {
  for (const auto& x : services_)
    x.service->prepare_shutdown();
}

void session_manager::send_goodbye() {
  for (const auto& entry : sessions_)
    entry.second->protocol().send_goodbye();
}

void session_manager::disconnect() {
  change_members([](membership& x) { x = membership{0}; });
  watchers_.clear();
  for (const auto& node : nodes())
    drop(node, "is left behind by this node's shutdown");
  for (const auto& x : services_)
    x.service->on_stop();
  disposer_.stop();
  std::lock_guard lock{proxies_mutex_};
  proxies_ = nullptr;
}

peer_session* session_manager::find(const caf::node_id& node) const {
  auto at = sessions_.find(node);
  return at != sessions_.end() ? at->second.get() : nullptr;
}

peer_session* session_manager::find_or_start(const caf::node_id& node) {
  if (auto* known = find(node))
    return known;
  if (transport_->route_to(node) == route::none)
    return nullptr;
  auto& slot = sessions_[node] = std::make_unique<peer_session>(*this, node);
  auto* result = slot.get();
  result->protocol().send_legacy_hello();
  result->protocol().start();
  return result;
}

void session_manager::connected(const caf::node_id& node) {
  // If the node seemed to lack the plugin, a third node on the earlier route
  // may have removed the trailers. So the direct connection gets a new session.
  if (auto* known = find(node); known && !known->protocol().has_plugin())
    sessions_.erase(node);
  if (const auto* x = find_or_start(node))
    update_membership(*x);
}

void session_manager::drop(const caf::node_id& node, const std::string& cause) {
  auto why = cause;
  if (auto* x = find(node)) {
    if (x->protocol().has_left())
      why = "has shut down";
    else if (x->link() == link_id{} && !x->protocol().is_refused())
      why = x->absence();
    transport_->mark_lost(node, x->protocol().has_plugin()
                                  ? "node " + x->name() + ' ' + why
                                  : std::string{});
    x->protocol().stop(why);
    sessions_.erase(node);
  }
  change_members([&](membership& x) { x.down(node, why, false); });
}

void session_manager::drop_unreachable() {
  for (const auto& node : nodes())
    if (transport_->route_to(node) == route::none)
      drop(node, "can no longer be reached");
}

void session_manager::tick() {
  const auto& config = home_->config();
  for (const auto& node : nodes()) {
    auto* other = find(node);
    // It was dropped along with the node through which it was reached.
    if (other == nullptr)
      continue;
    auto& protocol = other->protocol();
    protocol.tick();
    auto way = transport_->route_to(node);
    auto silence = protocol.silent_ticks() * config.heartbeat_interval;
    if (way == route::none
        || (way == route::indirect
            && (protocol.has_left()
                || silence > timeouts_until_forgotten * config.node_timeout)))
      drop(node, "can no longer be reached");
    else if (way == route::direct && protocol.is_silent()
             && member_address(node))
      transport_->close_connection(node);
  }
  for (const auto& x : services_)
    x.service->on_tick();
}

std::vector<caf::node_id> session_manager::nodes() const {
  std::vector<caf::node_id> result;
  result.reserve(sessions_.size());
  for (const auto& entry : sessions_)
    result.push_back(entry.first);
  return result;
}

bool session_manager::is_ahead(const stamp& x, const peer_session& from) {
  auto lead = x.time().physical - home_->wall_clock().coarse_now();
  if (lead <= home_->config().max_offset)
    return false;
  ++stamps_ahead_;
  home_->meters().stamps_ahead.add(1);
  // Logs only the first, the second, the fourth, and so on.
  if ((stamps_ahead_ & (stamps_ahead_ - 1)) == 0)
    log(log_level::warning, [&] {
      return "a stamp from node " + from.name() + " is "
             + caf::deep_to_string(lead)
             + " ahead, which is more than causal.max-offset, so dense time "
               "does not follow it ("
             + std::to_string(stamps_ahead_)
             + " so far); synchronize the clocks";
    });
  return true;
}

void session_manager::post(std::function<void()> task) {
  if (auto broker = caf::actor_cast<caf::strong_actor_ptr>(broker_))
    detail::post(broker, caf::make_message(detail::task{std::move(task)}),
                 caf::make_message_id(caf::message_priority::high));
}

caf::expected<byte_buffer> session_manager::pack(const caf::message& x) {
  io_buffer bytes;
  auto reason = failure_of([&] {
    auto problem = write_values(home_->system(), bytes, x);
    return problem ? render(problem) : std::string{};
  });
  if (!reason.empty())
    return fail(errc::unserializable, std::move(reason));
  const auto* first = reinterpret_cast<const uint8_t*>(bytes.data());
  return byte_buffer(first, first + bytes.size());
}

caf::expected<caf::message> session_manager::unpack(std::string_view x) {
  std::shared_lock lock{proxies_mutex_};
  if (proxies_ == nullptr)
    return fail(errc::stopped, "the network has shut down");
  caf::message result;
  auto reason = failure_of([&] {
    no_more_bytes end;
    auto problem = read_values(*proxies_, x.data(), x.size(), result, end);
    return problem ? render(problem) : std::string{};
  });
  if (!reason.empty())
    return fail(errc::unserializable, std::move(reason));
  return result;
}

void session_manager::dispose(bulk_message&& blocks) {
  auto own = std::move(blocks);
  if (bulk_size(own) > max_freed_in_place)
    disposer_.post([own = std::move(own)] {});
}

bool session_manager::supports(link_id link, topic about) const {
  auto at = links_.find(link);
  return at != links_.end() && at->second->supports(about);
}

void session_manager::send(link_id to, topic about,
                           const byte_buffer& message) {
  if (auto at = links_.find(to); at != links_.end())
    at->second->protocol().send_control_message(about, message);
}

void session_manager::send_bulk(link_id to, topic about, bulk_message message,
                                bulk_condition is_wanted) {
  if (auto at = links_.find(to); at != links_.end())
    at->second->protocol().send_bulk_message(about, std::move(message),
                                             std::move(is_wanted));
  else
    dispose(std::move(message));
}

byte_buffer session_manager::write_piggybacks(link_id to, envelope& env) {
  return links_.at(to)->piggybacks_for(env, nullptr, {});
}

bool session_manager::read_piggybacks(link_id from, envelope& env,
                                      byte_reader piggybacks) {
  return links_.at(from)->on_stamped(env, piggybacks);
}

link_id session_manager::link_named(const std::string& name) const {
  for (const auto& [link, x] : links_)
    if (x->name() == name || (x->hello() && x->hello()->identity.name == name)
        || to_string(x->node()) == name)
      return link;
  return {};
}

bool session_manager::has_shut_down(link_id link) const {
  auto at = links_.find(link);
  return at != links_.end() && at->second->protocol().has_left();
}

std::string session_manager::name_of(link_id link) const {
  auto at = links_.find(link);
  return at != links_.end() ? at->second->name() : "(gone)";
}

} // namespace causal::detail
