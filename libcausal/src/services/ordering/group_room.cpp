#include "services/ordering/group_room.hpp"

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
class sealed_scope final : public send_scope {
public:
  explicit sealed_scope(envelope& env) noexcept
    : send_scope(nullptr), env_(&env) {}

  envelope seal(runtime&, const caf::mailbox_element&) override {
    auto* env = std::exchange(env_, nullptr);
    return env != nullptr ? std::move(*env) : envelope{};
  }

private:
  envelope* env_;
};

} // namespace

/// Holds the lock, and then does all that could run an actor's code.
class group_room::turn {
public:
  explicit turn(group_room& room) : room_(&room), lock_(room.mutex_) {
    room.aftermath_ = &later_;
    group_parcel::bin = &later_.dropped;
  }

  turn(const turn&) = delete;

  turn& operator=(const turn&) = delete;

  ~turn() {
    room_->schedule();
    group_parcel::bin = nullptr;
    lock_.unlock();
    for (auto& x : later_.deliveries)
      hand_over(x);
  }

private:
  group_room* room_;
  aftermath later_;
  std::unique_lock<std::mutex> lock_;
};

group_room::group_room(runtime& home, std::weak_ptr<network> net,
                       std::string name, std::atomic<uint64_t>& lives)
  : home_(&home),
    net_(std::move(net)),
    name_(std::move(name)),
    lives_(&lives),
    station_(*this, home.origin(),
             home.net() != nullptr ? home.net()->self().name : "") {}

bool group_room::is_idle() const {
  std::lock_guard lock{mutex_};
  return station_.is_idle();
}

// -- for members --------------------------------------------------------------

seat_id group_room::join(guest x, bool has_state) {
  turn held{*this};
  // A supervisor can hear of an exit, and replace the actor, before that
  // leaves.
  for (auto at = guests_.begin(); at != guests_.end();)
    at = has_ended(*at->second.actor->get())
           ? (remove(at->first), guests_.begin())
           : std::next(at);
  auto seat = seat_id{++*lives_};
  const auto& options = x.member->options();
  guests_[seat] = std::move(x);
  auto grace = std::chrono::ceil<std::chrono::milliseconds>(options.grace);
  station_.join({seat, options.member, has_state}, options.order,
                options.max_held,
                static_cast<station::ticks>(grace / tick_length));
  return seat;
}

void group_room::leave(seat_id seat) {
  turn held{*this};
  remove(seat);
}

void group_room::remove(seat_id seat) {
  if (auto x = guests_.extract(seat)) {
    aftermath_->gone.push_back(std::move(x.mapped()));
    station_.leave(seat);
  }
}

caf::error group_room::send(const group_member& from, seat_id seat,
                            const std::string* to,
                            const std::shared_ptr<group_parcel>& x,
                            actor_context& actor) {
  actor.settle_receive();
  auto& past = actor.clock().groups();
  auto refuse = [&from](errc code, const std::string& reason) {
    return from.explain("cannot send to", code, reason);
  };
  turn held{*this};
  if (guests_.count(seat) == 0)
    return refuse(errc::stopped,
                  "it has been refused, or its system is shutting down");
  if (auto problem = station_.check_send(seat, x->packed.size())) {
    if (code_of(*problem) == errc::limit_reached)
      home_->shared<ordering_meters>().sends_refused.add(1);
    return refuse(code_of(*problem), problem->text);
  }
  auto receiver
    = to != nullptr ? station_.view().id_of(*to) : std::optional{everyone};
  if (!receiver)
    return refuse(errc::unknown_name, "it has no member " + in_quotes(*to));
  auto message
    = station_.address(seat, *receiver, past, home_->wall_clock().coarse_now());
  x->env = actor.emit();
  message.size = x->packed.size();
  message.load = x;
  station_.send(std::move(message));
  return {};
}

void group_room::give(gift_order order, std::shared_ptr<group_parcel> state) {
  turn held{*this};
  station_.give(order, std::move(state));
}

// -- for the service ----------------------------------------------------------

void group_room::link_up(const node_identity& node, link_id link) {
  turn held{*this};
  links_[node.origin] = link;
  // A node that does not listen is named by its process, which may have others.
  station_.link_up(node.origin, parse_peer(node.name) ? node.name : "");
}

void group_room::link_down(origin_id node) {
  turn held{*this};
  links_.erase(node);
  station_.link_down(node);
}

void group_room::set_silent_node(std::optional<std::string> loss) {
  std::lock_guard lock{mutex_};
  silent_node_ = std::move(loss);
}

bool group_room::receive(origin_id from, group_packet x) {
  turn held{*this};
  return station_.receive(from, std::move(x));
}

void group_room::dismiss() {
  turn held{*this};
  while (!guests_.empty())
    remove(guests_.begin()->first);
}

void group_room::await_idle(std::chrono::steady_clock::time_point limit) {
  std::unique_lock lock{mutex_};
  went_idle_.wait_until(lock, limit, [this] {
    return station_.is_idle() && !station_.has_output();
  });
}

void group_room::schedule() {
  auto now_held = station_.held_back();
  if (auto before = std::exchange(held_back_, now_held); before != now_held)
    home_->shared<ordering_meters>().messages_held_back.add(
      static_cast<int64_t>(now_held) - static_cast<int64_t>(before));
  if (home_->net() == nullptr)
    return;
  if (station_.is_idle())
    went_idle_.notify_all();
  if (!is_flush_due_ && (is_flush_due_ = station_.has_output()))
    home_->net()->post([self = shared_from_this()] { self->flush(); });
  if (is_tick_due_ || !(is_tick_due_ = station_.needs_ticks()))
    return;
  // On the network thread, a tick comes after the frames that were waiting.
  run_after(home_->system(), tick_length,
            [weak = weak_from_this(), net = net_] {
              if (auto way = net.lock())
                way->post([weak] {
                  if (auto self = weak.lock()) {
                    turn held{*self};
                    self->is_tick_due_ = false;
                    self->station_.tick();
                  }
                });
            });
}

void group_room::flush() {
  auto& net = *home_->net();
  std::vector<std::pair<link_id, byte_buffer>> letters;
  {
    turn held{*this};
    is_flush_due_ = false;
    for (const auto& [to, packet] : station_.take_output()) {
      auto& [link, letter]
        = letters.emplace_back(links_.at(to), to_bytes(name_));
      parcel_codec parcels{net, link};
      write_packet(packet, parcels, letter);
    }
  }
  for (const auto& [link, letter] : letters)
    net.send(link, group_topic, letter);
}

// -- for the station ----------------------------------------------------------

group_room::delivery* group_room::queue(seat_id to) {
  auto at = guests_.find(to);
  if (at == guests_.end())
    return nullptr;
  auto& deliveries = aftermath_->deliveries;
  if (deliveries.empty())
    deliveries.reserve(guests_.size());
  auto& x = at->second;
  return &deliveries.emplace_back(delivery{x.actor, {x.line, x.next_number++}});
}

void group_room::queue_errand(seat_id to,
                              std::function<void(group_member&)> errand,
                              const group_message* cause) {
  auto* x = queue(to);
  if (x == nullptr)
    return;
  x->own_content = caf::make_message(
    task{[member = guests_[to].member, errand = std::move(errand)] {
      errand(*member);
    }});
  if (cause != nullptr)
    x->parcel = std::static_pointer_cast<group_parcel>(cause->load);
}

void group_room::hand_over(delivery& x) {
  envelope env;
  if (x.parcel) {
    const auto& from = x.parcel->env;
    env = {from.sent, from.sender_name, std::move(x.share), from.colour};
    env.ahead = from.ahead;
  }
  env.position = x.place;
  sealed_scope scope{env};
  if (x.own_content.empty())
    send_now(x.to, x.parcel->held.sender, caf::make_message_id(),
             x.parcel->held.content);
  else
    post(x.to, std::move(x.own_content));
}

void group_room::deliver(seat_id to, const group_message& x) {
  auto& parcel = group_parcel::of(x);
  if (!parcel.failure.empty()) {
    queue_errand(to, [reason = parcel.failure](group_member& member) {
      member.end(member.explain("cannot follow", errc::unserializable,
                                "this node cannot read one of its messages ("
                                  + reason
                                  + "); run the same program on all nodes"));
    });
  } else if (auto* next = queue(to)) {
    next->parcel = std::static_pointer_cast<group_parcel>(x.load);
    next->share = parcel.env.share.split();
  }
}

void group_room::announce(seat_id to, const roll& view, const group_news& x) {
  auto at = guests_.find(to);
  if (at == guests_.end())
    return;
  auto explain = [&](const char* what) {
    return at->second.member->explain(what, code_of(*x.problem),
                                      x.problem->text);
  };
  if (x.status == group_status::ended) {
    queue_errand(to, [why = explain("cannot join")](group_member& member) {
      member.end(why);
    });
    aftermath_->gone.push_back(std::move(guests_.extract(at).mapped()));
    return;
  }
  group_view news{
    name_, static_cast<uint64_t>(view.number), {}, x.status, {}, x.state_from};
  for (const auto* member : view.members())
    news.members.push_back(member->name);
  if (x.problem) {
    news.problem = explain("is cut off from");
    log(log_level::warning, [&news] { return describe(news.problem); });
  }
  queue(to)->own_content = caf::make_message(std::move(news));
}

void group_room::ask_for_state(seat_id donor, gift_order order) {
  queue_errand(donor, [order](group_member& x) { x.give_state(order); });
}

void group_room::load_state(seat_id to, const group_message& state) {
  queue_errand(
    to,
    [parcel = state.load](group_member& x) {
      x.take_state(static_cast<const group_parcel&>(*parcel));
    },
    &state);
}

std::optional<std::string> group_room::missing_node() {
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
