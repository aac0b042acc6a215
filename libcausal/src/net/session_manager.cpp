// The parties and their links. See peering.cpp for who is expected.

#include "net/session_manager.hpp"

#include "causal/common/log.hpp"
#include "compat/io.hpp"
#include "core/service_actor.hpp"

namespace causal::detail {

namespace {

/// Nothing tells when a node behind a plain one has gone. So it is forgotten
/// after this many times the timeout, although it may only be paused.
constexpr int timeouts_until_forgotten = 4;

} // namespace

session_manager::session_manager(runtime& home)
  : home_(&home), members_(static_cast<uint64_t>(home.origin())) {}

void session_manager::introduce(greeting own, uint16_t port) {
  // With a fixed port, other nodes may be here already.
  if (own.card.name != own_.card.name)
    own_ = std::move(own);
  port_ = port;
}

void session_manager::connect(line& to, caf::actor_addr broker,
                              caf::proxy_registry& proxies) {
  line_ = &to;
  broker_ = std::move(broker);
  proxies_ = &proxies;
}

void session_manager::prepare_shutdown() {
  for_each_service([](topic, node_service& x) { x.prepare_shutdown(); });
}

void session_manager::say_goodbye() {
  for (const auto& entry : parties_)
    entry.second->talk().say_goodbye();
}

void session_manager::disconnect() {
  change_members([](membership& x) { x = membership{0}; });
  watchers_.clear();
  for (const auto& node : nodes())
    drop(node, "is left behind by this node's shutdown");
  for_each_service([](topic, node_service& x) { x.on_stop(); });
  std::lock_guard lock{proxies_mutex_};
  proxies_ = nullptr;
}

peer_session* session_manager::find(const caf::node_id& node) const {
  auto at = parties_.find(node);
  return at != parties_.end() ? at->second.get() : nullptr;
}

peer_session* session_manager::meet(const caf::node_id& node) {
  if (auto* known = find(node))
    return known;
  if (line_->route_to(node) == route::none)
    return nullptr;
  auto& slot = parties_[node] = std::make_unique<peer_session>(*this, node);
  auto* result = slot.get();
  result->talk().start();
  return result;
}

void session_manager::connected(const caf::node_id& node) {
  // What made it seem plain may have been the third node in between.
  if (auto* known = find(node); known && !known->talk().has_plugin())
    parties_.erase(node);
  if (const auto* x = meet(node))
    note_presence(*x);
}

void session_manager::drop(const caf::node_id& node, const std::string& cause) {
  auto why = cause;
  if (auto* x = find(node)) {
    if (x->talk().has_left())
      why = "has shut down";
    else if (x->link() == link_id{})
      why = x->absence();
    line_->mark_lost(node, x->talk().has_plugin()
                             ? "node " + x->name() + ' ' + why
                             : std::string{});
    x->talk().stop(why);
    parties_.erase(node);
  }
  change_members([&](membership& x) { x.down(node, why, false); });
}

void session_manager::drop_unreachable() {
  for (const auto& node : nodes())
    if (line_->route_to(node) == route::none)
      drop(node, "can no longer be reached");
}

void session_manager::tick() {
  const auto& config = home_->config();
  for (const auto& node : nodes()) {
    auto* other = find(node);
    // It has gone with the node in between.
    if (other == nullptr)
      continue;
    auto& talk = other->talk();
    talk.tick();
    auto way = line_->route_to(node);
    auto silence = talk.quiet_ticks() * config.heartbeat_interval;
    if (way == route::none
        || (way == route::indirect
            && (talk.has_left()
                || silence > timeouts_until_forgotten * config.node_timeout)))
      drop(node, "can no longer be reached");
    else if (way == route::direct && talk.is_silent() && member_address(node))
      line_->hang_up(node);
  }
  for_each_service([](topic, node_service& x) { x.on_tick(); });
}

std::vector<caf::node_id> session_manager::nodes() const {
  std::vector<caf::node_id> result;
  result.reserve(parties_.size());
  for (const auto& entry : parties_)
    result.push_back(entry.first);
  return result;
}

bool session_manager::is_ahead(const stamp& x, const peer_session& from) {
  auto lead = x.time().physical - home_->wall_clock().coarse_now();
  if (lead <= home_->config().max_offset)
    return false;
  // The first, the second, the fourth, and so on.
  ++stamps_ahead_;
  home_->meters().stamps_ahead.add(1);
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

caf::expected<caf::message> session_manager::unpack(const byte_buffer& x) {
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

void session_manager::send(link_id to, topic about, const byte_buffer& letter) {
  if (auto at = links_.find(to); at != links_.end())
    at->second->talk().send_control_message(about, letter);
}

byte_buffer session_manager::write_piggybacks(link_id to, envelope& env) {
  return links_.at(to)->notes_for(env, nullptr, {});
}

bool session_manager::read_piggybacks(link_id from, envelope& env,
                                      byte_reader notes) {
  return links_.at(from)->on_stamped(env, notes);
}

link_id session_manager::link_named(const std::string& name) const {
  for (const auto& [link, x] : links_)
    if (x->name() == name || (x->card() && x->card()->card.name == name)
        || to_string(x->node()) == name)
      return link;
  return {};
}

bool session_manager::has_shut_down(link_id link) const {
  auto at = links_.find(link);
  return at != links_.end() && at->second->talk().has_left();
}

std::string session_manager::name_of(link_id link) const {
  auto at = links_.find(link);
  return at != links_.end() ? at->second->name() : "(gone)";
}

} // namespace causal::detail
