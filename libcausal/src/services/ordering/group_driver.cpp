#include "services/ordering/group_driver.hpp"

#include "base/record_codec.hpp"
#include "causal/common/log.hpp"
#include "core/service_actor.hpp"
#include "services/ordering/ordering_meters.hpp"

namespace causal::detail {

namespace {

errc code_of(const group_problem& x) noexcept {
  switch (x.why) {
    case group_problem::cause::absence:
      return errc::node_lost;
    case group_problem::cause::limit:
      return errc::limit_reached;
    case group_problem::cause::duplicate:
      return errc::duplicate;
    default:
      return errc::invalid_argument;
  }
}

/// Gives its envelope to the one message that is sent meanwhile.
class envelope_scope final : public send_scope {
public:
  explicit envelope_scope(envelope& env) noexcept
    : send_scope(nullptr), env_(&env) {}

  envelope seal(runtime&, const caf::mailbox_element&) override {
    auto* env = std::exchange(env_, nullptr);
    return env != nullptr ? std::move(*env) : envelope{};
  }

private:
  envelope* env_;
};

} // namespace

/// Holds the lock. After the unlock, it does the work that was deferred.
class group_driver::critical_section {
public:
  explicit critical_section(group_driver& driver)
    : driver_(&driver), lock_(driver.mutex_) {
    driver.deferred_ = &work_;
    caf_payload::deferred_release = &work_.dropped;
  }

  critical_section(const critical_section&) = delete;

  critical_section& operator=(const critical_section&) = delete;

  ~critical_section() {
    driver_->schedule();
    caf_payload::deferred_release = nullptr;
    lock_.unlock();
    for (auto& x : work_.deliveries)
      put_in_mailbox(x);
    for (auto& x : work_.dropped)
      if (!x.packed_state.empty())
        driver_->home_->net()->dispose(std::move(x.packed_state));
  }

private:
  group_driver* driver_;
  deferred_work work_;
  std::unique_lock<std::mutex> lock_;
};

group_driver::group_driver(runtime& home, std::weak_ptr<network> net,
                           std::string name, std::atomic<uint64_t>& serials)
  : home_(&home),
    net_(std::move(net)),
    name_(std::move(name)),
    serials_(&serials),
    endpoint_(*this, home.origin(),
              home.net() != nullptr ? home.net()->self().name : "") {}

bool group_driver::is_idle() const {
  std::lock_guard lock{mutex_};
  return endpoint_.is_idle();
}

// -- for members --------------------------------------------------------------

local_member_id group_driver::join(recipient x, bool has_state) {
  critical_section held{*this};
  // A supervisor can hear of an exit, and spawn a member of the same name,
  // before the old actor has left. That name must be free by now.
  for (auto at = recipients_.begin(); at != recipients_.end();)
    at = has_ended(*at->second.actor->get())
           ? (remove(at->first), recipients_.begin())
           : std::next(at);
  auto local_id = local_member_id{++*serials_};
  const auto& options = x.member->options();
  recipients_[local_id] = std::move(x);
  auto grace = std::chrono::ceil<std::chrono::milliseconds>(options.grace);
  endpoint_.join({local_id, options.member, has_state}, options.order,
                 options.max_held,
                 static_cast<group_ticks>(grace / tick_length));
  return local_id;
}

void group_driver::leave(local_member_id local_id) {
  critical_section held{*this};
  remove(local_id);
}

void group_driver::remove(local_member_id local_id) {
  if (auto x = recipients_.extract(local_id)) {
    deferred_->removed.push_back(std::move(x.mapped()));
    endpoint_.leave(local_id);
  }
}

caf::error group_driver::send(const group_member& from,
                              local_member_id local_id, const std::string* to,
                              const std::shared_ptr<caf_payload>& x,
                              actor_context& actor) {
  actor.settle_receive();
  auto refuse = [&from](errc code, const std::string& reason) {
    return from.explain("cannot send to", code, reason);
  };
  critical_section held{*this};
  if (recipients_.count(local_id) == 0)
    return refuse(errc::stopped,
                  "it has been refused, or its system is shutting down");
  if (auto problem = endpoint_.check_send(local_id, x->packed.size())) {
    if (code_of(*problem) == errc::limit_reached)
      home_->shared<ordering_meters>().sends_refused.add(1);
    return refuse(code_of(*problem), problem->text);
  }
  auto receiver
    = to != nullptr ? endpoint_.view().id_of(*to) : std::optional{everyone};
  if (!receiver)
    return refuse(errc::unknown_name, "it has no member " + in_quotes(*to));
  // Moving the past out and back lets its sole owner change it without a copy.
  auto& attachment = actor.clock().attachment();
  group_past past{std::move(attachment)};
  auto message = endpoint_.address(local_id, *receiver, past,
                                   home_->wall_clock().coarse_now());
  attachment = std::move(past).to_attachment();
  x->env = actor.emit();
  // Before any member can receive it.
  actor.observers().sent_to_group(actor, name_, &x->held.content);
  message.size = x->packed.size();
  message.payload = x;
  endpoint_.send(std::move(message));
  return {};
}

void group_driver::provide_state(state_request request,
                                 std::shared_ptr<caf_payload> state) {
  critical_section held{*this};
  endpoint_.provide_state(request, std::move(state));
}

// -- for the service ----------------------------------------------------------

void group_driver::link_up(const node_identity& node, link_id link) {
  critical_section held{*this};
  links_[node.origin] = link;
  // A node that does not listen is named after its process. Other nodes in that
  // process have the same name, so it cannot show a restart.
  endpoint_.link_up(node.origin, parse_peer(node.name) ? node.name : "");
}

void group_driver::link_down(origin_id node) {
  critical_section held{*this};
  links_.erase(node);
  endpoint_.link_down(node);
}

void group_driver::set_silent_node(std::optional<std::string> loss) {
  std::lock_guard lock{mutex_};
  silent_node_ = std::move(loss);
}

bool group_driver::receive(origin_id from, group_packet x) {
  critical_section held{*this};
  return endpoint_.receive(from, std::move(x));
}

void group_driver::remove_all() {
  critical_section held{*this};
  while (!recipients_.empty())
    remove(recipients_.begin()->first);
}

void group_driver::await_idle(std::chrono::steady_clock::time_point limit) {
  std::unique_lock lock{mutex_};
  went_idle_.wait_until(lock, limit, [this] {
    return endpoint_.is_idle() && !endpoint_.has_output();
  });
}

void group_driver::schedule() {
  auto now_held = endpoint_.held_back();
  if (auto before = std::exchange(held_back_, now_held); before != now_held)
    home_->shared<ordering_meters>().messages_held_back.add(
      static_cast<int64_t>(now_held) - static_cast<int64_t>(before));
  if (home_->net() == nullptr)
    return;
  if (endpoint_.is_idle())
    went_idle_.notify_all();
  if (!is_flush_due_ && (is_flush_due_ = endpoint_.has_output()))
    home_->net()->post([self = shared_from_this()] { self->flush(); });
  if (is_tick_due_ || !(is_tick_due_ = endpoint_.needs_ticks()))
    return;
  // On the network thread, a tick comes after the frames that were waiting.
  run_after(home_->system(), tick_length,
            [weak = weak_from_this(), net = net_] {
              if (auto locked_net = net.lock())
                locked_net->post([weak] {
                  if (auto self = weak.lock()) {
                    critical_section held{*self};
                    self->is_tick_due_ = false;
                    self->endpoint_.tick();
                  }
                });
            });
}

void group_driver::flush() {
  auto& net = *home_->net();
  struct written_packet {
    link_id to;
    byte_buffer bytes;
    /// These two are for a state transfer.
    bulk_message packed_state;
    std::weak_ptr<group_payload> state;
  };
  std::vector<written_packet> outgoing;
  {
    critical_section held{*this};
    is_flush_due_ = false;
    for (const auto& [to, packet] : endpoint_.take_output()) {
      auto& x = outgoing.emplace_back(
        written_packet{links_.at(to), encode(name_), {}, {}});
      caf_payload_codec payloads{net, x.to};
      write_packet(packet, payloads, x.bytes);
      x.packed_state = std::move(payloads.packed_state);
      if (const auto* y = std::get_if<packets::state_transfer>(&packet.body))
        x.state = y->state.payload;
    }
  }
  for (auto& x : outgoing) {
    if (x.packed_state.empty()) {
      net.send(x.to, group_topic, x.bytes);
      continue;
    }
    auto& message = x.packed_state;
    message.insert(message.begin(), byte_block::adopt(std::move(x.bytes)));
    // The endpoint keeps a state for just as long as its receiver may need it.
    net.send_bulk(x.to, group_topic, std::move(message),
                  [state = x.state] { return !state.expired(); });
  }
}

// -- for the endpoint ---------------------------------------------------------

group_driver::delivery* group_driver::queue(local_member_id to) {
  auto at = recipients_.find(to);
  if (at == recipients_.end())
    return nullptr;
  auto& deliveries = deferred_->deliveries;
  if (deliveries.empty())
    deliveries.reserve(recipients_.size());
  auto& x = at->second;
  return &deliveries.emplace_back(
    delivery{x.actor, {x.sequence, x.next_number++}});
}

void group_driver::queue_task(local_member_id to,
                              std::function<void(group_member&)> job,
                              const group_message* cause) {
  auto* x = queue(to);
  if (x == nullptr)
    return;
  x->own_content = caf::make_message(task{
    [member = recipients_[to].member, job = std::move(job)] { job(*member); }});
  if (cause != nullptr)
    x->payload = std::static_pointer_cast<caf_payload>(cause->payload);
}

void group_driver::put_in_mailbox(delivery& x) {
  envelope env;
  if (x.payload) {
    const auto& from = x.payload->env;
    env = {from.sent, from.sender_name, std::move(x.share), from.colour};
    env.ahead = from.ahead;
  }
  env.position = x.position;
  envelope_scope scope{env};
  if (x.own_content.empty())
    send_now(x.to, x.payload->held.sender, caf::make_message_id(),
             x.payload->held.content);
  else
    post(x.to, std::move(x.own_content));
}

void group_driver::deliver(local_member_id to, const group_message& x) {
  auto& payload = caf_payload::of(x);
  if (!payload.failure.empty()) {
    queue_task(to, [reason = payload.failure](group_member& member) {
      member.end(member.explain("cannot follow", errc::unserializable,
                                "this node cannot read one of its messages ("
                                  + reason
                                  + "); run the same program on all nodes"));
    });
  } else if (auto* next = queue(to)) {
    next->payload = std::static_pointer_cast<caf_payload>(x.payload);
    next->share = payload.env.share.split();
  }
}

void group_driver::announce(local_member_id to, const membership_view& view,
                            const view_notice& x) {
  auto at = recipients_.find(to);
  if (at == recipients_.end())
    return;
  auto explain = [&](const char* what) {
    return at->second.member->explain(what, code_of(*x.problem),
                                      x.problem->text);
  };
  if (x.status == group_status::ended) {
    queue_task(to, [why = explain("cannot join")](group_member& member) {
      member.end(why);
    });
    deferred_->removed.push_back(std::move(recipients_.extract(at).mapped()));
    return;
  }
  group_view notice{
    name_, static_cast<uint64_t>(view.number), {}, x.status, {}, x.state_from};
  for (const auto* member : view.members())
    notice.members.push_back(member->name);
  if (x.problem) {
    notice.problem = explain("is cut off from");
    log(log_level::warning, [&notice] { return describe(notice.problem); });
  }
  queue(to)->own_content = caf::make_message(std::move(notice));
}

void group_driver::ask_for_state(local_member_id donor, state_request request) {
  queue_task(donor, [request](group_member& x) { x.provide_state(request); });
}

void group_driver::load_state(local_member_id to, const group_message& state) {
  queue_task(
    to,
    [payload = state.payload](group_member& x) {
      x.take_state(static_cast<const caf_payload&>(*payload));
    },
    &state);
}

std::optional<std::string> group_driver::missing_node() {
  if (home_->net() == nullptr)
    return std::nullopt;
  for (const auto& x : home_->net()->members())
    if (!x.is_self
        && std::none_of(links_.begin(), links_.end(),
                        [&x](const auto& y) { return y.second == x.link; }))
      return "node " + x.address + ' '
             + (x.link == link_id{} ? x.absence : "has only just come");
  return silent_node_;
}

} // namespace causal::detail
