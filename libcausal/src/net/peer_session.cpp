#include "net/peer_session.hpp"

#include "base/record_codec.hpp"
#include "causal/common/log.hpp"
#include "cluster/piggyback_reader.hpp"
#include "net/session_manager.hpp"

namespace causal::detail {

namespace {

unsigned timeout_in_ticks(const settings& config) {
  auto ticks = config.node_timeout / config.heartbeat_interval;
  return static_cast<unsigned>(std::min(ticks, int64_t{1} << 31U));
}

} // namespace

peer_session::peer_session(session_manager& manager, caf::node_id node)
  : manager_(&manager),
    node_(std::move(node)),
    protocol_(*this, manager.make_hello(),
              timeout_in_ticks(manager.home_->config())) {}

template <class F>
void peer_session::for_each_service(F f) {
  for (auto [about, service] : manager_->services_)
    if (is_active(about))
      f(about, *service);
}

std::string peer_session::name() const {
  if (auto address = manager_->member_address(node_))
    return *address;
  return hello_ ? hello_->identity.name : to_string(node_);
}

peer peer_session::status() const {
  return {name(), is_up_, is_up_ ? std::string{} : absence_, node_,
          hello_ ? hello_->identity.origin : origin_id{}};
}

byte_buffer peer_session::piggybacks_for(envelope& env,
                                         const caf::strong_actor_ptr& receiver,
                                         const caf::message& content) {
  byte_buffer piggybacks;
  byte_buffer piggyback;
  for_each_service([&](topic about, node_service& service) {
    piggyback.clear();
    service.on_outgoing(link_, env, receiver, content, piggyback);
    if (!piggyback.empty())
      encode_to(piggybacks, about, piggyback);
  });
  return piggybacks;
}

byte_buffer peer_session::trailer_for(envelope& env,
                                      const caf::strong_actor_ptr& receiver,
                                      const caf::message& content) {
  if (!protocol_.sends_trailers()) {
    if (protocol_.is_refused())
      env.share.fail(loss());
    return {};
  }
  byte_buffer piggybacks;
  if (link_ == link_id{})
    env.share.fail(loss());
  else
    piggybacks = piggybacks_for(env, receiver, content);
  auto whole = true;
  auto trailer = protocol_.stamp(env, piggybacks, whole);
  if (!whole && !std::exchange(has_warned_of_size_, true))
    log(log_level::warning, [this] {
      return "a vector of more than " + std::to_string(stamp_stream::max_rows)
             + " rows of actors goes to node " + name()
             + " as pruned; consider causal.clock=lamport";
    });
  return trailer;
}

stream_id peer_session::new_stream() {
  return stream_id{++manager_->streams_};
}

void peer_session::transmit(const byte_buffer& trailer, bool is_hello) {
  manager_->transport_->transmit(node_, trailer, is_hello);
}

void peer_session::on_open() {
  link_ = link_id{++manager_->links_opened_};
  manager_->links_[link_] = this;
  for (const auto& x : manager_->services_)
    active_[static_cast<size_t>(x.about)]
      = !protocol_.is_known_to_lack(x.about);
  for_each_service([this](topic, auto& x) { x.on_open(link_); });
}

void peer_session::on_up(const node_hello& x) {
  hello_ = x;
  is_up_ = true;
  manager_->update_membership(*this);
  for_each_service([&](topic about, node_service& service) {
    if (x.topics.count(about) != 0) {
      service.on_up(link_, x.identity);
    } else {
      active_.reset(static_cast<size_t>(about));
      service.on_down(link_, {});
    }
  });
  manager_->notify_watchers(status());
  log(log_level::info, [this] { return "node " + name() + " is up"; });
}

void peer_session::on_refused(const std::optional<node_hello>& x,
                              const std::string& cause) {
  if (x)
    hello_ = x;
  absence_ = cause;
  if (link_ == link_id{}) {
    manager_->update_membership(*this);
    log(log_level::warning, [this] { return loss(); });
  } else if (!is_up_) {
    // Services take a link that ends before `on_up` to have led to no actors of
    // theirs. A snapshot that is under way would then go on without this node.
    auto identity = hello_ ? hello_->identity : node_identity{name()};
    for_each_service([&](topic about, node_service& service) {
      if (is_required(about))
        service.on_up(link_, identity);
    });
  }
}

void peer_session::on_down(const std::string& cause) {
  absence_ = cause.empty() ? "does not have libcausal's middleman" : cause;
  auto was_up = std::exchange(is_up_, false);
  auto text = cause.empty() ? cause : loss();
  if (!cause.empty())
    log(log_level::warning, [&text] { return text; });
  manager_->update_membership(*this);
  for_each_service([&](topic, auto& x) { x.on_down(link_, text); });
  active_.reset();
  manager_->links_.erase(std::exchange(link_, {}));
  if (was_up)
    manager_->notify_watchers(status());
}

bool peer_session::on_control_message(topic about, byte_reader& message) {
  return !is_active(about)
         || manager_->services_.find(about)->on_control_message(link_, message);
}

bool peer_session::on_bulk_message(topic about, bulk_message message) {
  return !is_active(about)
         || manager_->services_.find(about)->on_bulk_message(
           link_, std::move(message));
}

void peer_session::on_bulk_progress(topic about) {
  if (is_active(about))
    manager_->services_.find(about)->on_bulk_progress(link_);
}

void peer_session::dispose(bulk_message&& blocks) {
  manager_->dispose(std::move(blocks));
}

bool peer_session::on_stamped(envelope& env, byte_reader& piggybacks) {
  piggyback_reader reader{piggybacks};
  auto well_formed = reader.is_well_formed();
  for_each_service([&](topic about, node_service& service) {
    if (!well_formed)
      return;
    auto piggyback = reader.next(about);
    service.on_incoming(link_, piggyback, env);
    well_formed = piggyback.done();
  });
  // The message is dropped, so its computation must not end as a success.
  if (!well_formed)
    env.share.fail("node " + name() + " has sent a malformed stamp");
  else if (!env.sent.empty())
    env.ahead = manager_->is_ahead(env.sent, *this);
  return well_formed;
}

} // namespace causal::detail
