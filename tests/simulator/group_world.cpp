#include "simulator/group_world.hpp"

#include "base/bytes.hpp"

#include <algorithm>
#include <stdexcept>

namespace test {

using namespace causal::detail;

using causal::group_order;
using causal::group_status;
using causal::origin_id;

namespace {

std::vector<size_t> sorted(std::vector<size_t> xs) {
  std::sort(xs.begin(), xs.end());
  return xs;
}

void demand_state(const group_world::actor& x) {
  if (!x.has_state)
    throw std::logic_error{x.name + " is taken to have a state"};
}

struct simulated_payload final : group_payload {
  group_world::message_id id = 0;
  group_past past;
  /// These two are for a state.
  std::vector<group_world::message_id> state;
  group_world::true_past truth;
};

} // namespace

class group_world::node final : public endpoint_host, public payload_codec {
public:
  node(group_world& world, size_t index)
    : origin{++world.serials_},
      world_(&world),
      index_(index),
      endpoint(*this, origin, world.address_of(index)) {}

  void deliver(local_member_id to, const group_message& x) override {
    enqueue(to, [world = world_, x](actor& self) {
      self.past.merge(x.past);
      world->take_message(self, static_cast<simulated_payload&>(*x.payload).id);
    });
  }

  void announce(local_member_id to, const membership_view& view,
                const view_notice& x) override {
    if (x.status == group_status::active)
      world_->note_active(view.group);
    for (auto& member : world_->actors_)
      member.awaits_notice = member.awaits_notice && member.local_id != to;
    std::vector<std::string> names;
    for (const auto* member : view.members())
      names.push_back(member->name);
    enqueue(to, [world = world_, key = view_key{view.group, view.number}, names,
                 status = x.status](actor& self) {
      world->take_notice(self, key, names, status);
    });
  }

  void ask_for_state(local_member_id donor, state_request request) override {
    enqueue(donor, [this, request](actor& self) {
      demand_state(self);
      auto payload = std::make_shared<simulated_payload>();
      payload->past = self.past;
      payload->state = self.state;
      payload->truth = self.truth;
      endpoint.provide_state(request, payload);
    });
  }

  void load_state(local_member_id to, const group_message& state) override {
    enqueue(to, [payload = state.payload](actor& self) {
      demand_state(self);
      const auto& donated = static_cast<simulated_payload&>(*payload);
      self.past.merge(donated.past);
      self.truth |= donated.truth;
      self.state = donated.state;
      self.handled.clear();
      self.awaited.clear();
    });
  }

  std::optional<std::string> missing_node() override {
    for (size_t i = 0; i < world_->settings_.nodes; ++i)
      if (i != index_ && !world_->wires_[{index_, i}].is_trusted)
        return "a node is away";
    return std::nullopt;
  }

  endpoint_incarnation new_incarnation() override {
    return endpoint_incarnation{++world_->serials_};
  }

  void write(const group_message& x, byte_buffer& out) override {
    write_fields(out, world_->payloads_.size());
    world_->payloads_.push_back(x.payload);
    x.past.write(out);
  }

  void read(byte_reader& in, group_message& x) override {
    if (auto index = in.varint(); index < world_->payloads_.size())
      x.payload = world_->payloads_[index];
    else
      in.fail();
    x.past = group_past::read(in);
  }

  origin_id origin;

private:
  void enqueue(local_member_id to, const std::function<void(actor&)>& f) {
    for (auto& x : world_->actors_)
      if (x.local_id == to && !x.has_ended)
        x.mailbox.emplace_back([&x, f] { f(x); });
  }

  group_world* world_;
  size_t index_;

public:
  group_endpoint endpoint;
};

group_world::group_world(settings x) : settings_(x) {
  while (nodes_.size() < x.nodes)
    nodes_.push_back(std::make_unique<node>(*this, nodes_.size()));
  connect_all();
}

group_world::~group_world() = default;

std::string group_world::address_of(size_t node) const {
  return "node " + std::to_string(settings_.shares_address ? 0 : node);
}

// -- the checks ---------------------------------------------------------------

void group_world::require_that(bool holds, const std::string& violation) const {
  if (!holds && !is_garbled_)
    throw std::logic_error{violation};
}

void group_world::note_active(group_id group) {
  if (std::count(groups_.begin(), groups_.end(), group) == 0)
    groups_.push_back(group);
  require_that(groups_.back() == group, "a group runs beside a later one");
}

void group_world::take_message(actor& x, message_id id) {
  if (is_garbled_)
    return;
  const auto& message = sent_[id];
  auto what = x.name + ", at message " + std::to_string(id) + ", ";
  require_that(x.view && x.status != group_status::rejoining,
               what + "is in no view");
  // A state has only multicasts, and so may be ahead of any other message.
  auto so_far = x.handled;
  if (message.is_multicast)
    so_far.insert(so_far.end(), x.state.begin(), x.state.end());
  for (auto earlier : so_far) {
    require_that(earlier != id, what + "has handled it before");
    require_that(!sent_[earlier].before[id]
                   || sent_[earlier].group != message.group,
                 what + "has handled its effect " + std::to_string(earlier));
  }
  x.handled.push_back(id);
  x.awaited.erase(id);
  x.due.erase(id);
  x.truth |= message.before;
  x.truth.set(id);
  if (!message.is_multicast)
    return;
  auto index = x.state.size() - x.view_start;
  x.state.push_back(id);
  if (settings_.order == group_order::causal)
    return;
  auto& sequence = view_records_[*x.view].sequence;
  if (index == sequence.size())
    sequence.push_back(id);
  require_that(sequence[index] == id,
               what + "departs from the others' sequence");
}

void group_world::take_notice(actor& x, view_key view,
                              std::vector<std::string> members,
                              group_status status) {
  require_that(status != group_status::ended, x.name + " is refused");
  x.status = status;
  if (status == group_status::rejoining) {
    x.awaited.clear();
    x.view.reset();
  }
  if (status != group_status::active || x.view == view || is_garbled_)
    return;
  if (x.view) {
    auto own = sorted(
      {x.state.begin() + static_cast<ptrdiff_t>(x.view_start), x.state.end()});
    auto& outcome = view_records_[*x.view].outcome;
    require_that(outcome.value_or(own) == own,
                 x.name + " ends a view with other messages than the rest");
    outcome = own;
  }
  x.view = view;
  x.view_size = members.size();
  x.view_start = x.state.size();
  auto& known = view_records_[view];
  if (known.members.empty())
    known.members = members;
  require_that(known.members == members,
               x.name + " sees other members in its view");
  if (!x.has_state)
    return;
  auto state
    = settings_.order == group_order::causal ? sorted(x.state) : x.state;
  require_that(known.first_state.value_or(state) == state,
               x.name + " begins a view with other messages than the rest");
  known.first_state = state;
}

// -- what actors do -----------------------------------------------------------

group_world::actor& group_world::add_outsider(size_t node) {
  auto& x = actors_.emplace_back();
  x.name = "actor " + std::to_string(actors_.size());
  x.node = node;
  return x;
}

group_world::actor& group_world::join(size_t node, bool has_state) {
  auto& x = add_outsider(node);
  x.local_id = local_member_id{++serials_};
  x.has_state = has_state;
  nodes_[node]->endpoint.join({x.local_id, x.name, has_state}, settings_.order,
                              settings_.max_held, settings_.grace);
  return x;
}

void group_world::leave(actor& x) {
  x.has_ended = true;
  x.mailbox.clear();
  nodes_[x.node]->endpoint.leave(x.local_id);
}

std::optional<group_world::message_id> group_world::send(actor& from,
                                                         actor* to) {
  auto& endpoint = nodes_[from.node]->endpoint;
  auto receiver
    = to != nullptr ? endpoint.view().id_of(to->name) : std::optional{everyone};
  auto problem = endpoint.check_send(from.local_id, 0);
  from.refusal = problem ? problem->text : "";
  from.awaits_notice = from.awaits_notice || problem;
  if (!receiver || sent_.size() == max_messages || problem)
    return std::nullopt;
  auto payload = std::make_shared<simulated_payload>();
  payload->id = sent_.size();
  sent_.push_back({from.truth, to == nullptr, endpoint.view().group});
  from.truth.set(payload->id);
  if (to == nullptr && from.mailbox.empty()
      && from.status == group_status::active)
    from.awaited.insert(payload->id);
  if (to != nullptr)
    to->due.insert(payload->id);
  auto message = endpoint.address(from.local_id, *receiver, from.past, {});
  message.payload = payload;
  endpoint.send(std::move(message));
  return payload->id;
}

void group_world::tell(const actor& from, actor& to) {
  to.past.merge(from.past);
  to.truth |= from.truth;
}

// -- faults -------------------------------------------------------------------

void group_world::cut(size_t x, size_t y) {
  for (auto way : {std::pair{x, y}, std::pair{y, x}}) {
    wires_[way].is_whole = false;
    wires_[way].packets.clear();
    wires_[way].states.clear();
  }
}

void group_world::notice(size_t node, size_t other) {
  auto& way = wires_[{node, other}];
  if (!way.is_whole && std::exchange(way.is_trusted, false))
    nodes_[node]->endpoint.link_down(way.far_end);
}

void group_world::connect(size_t x, size_t y) {
  if (x == y || wires_[{x, y}].is_whole)
    return;
  for (auto [near, far] : {std::pair{x, y}, std::pair{y, x}}) {
    notice(near, far);
    wires_[{near, far}] = {true, true, nodes_[far]->origin, {}, {}, 0};
    nodes_[near]->endpoint.link_up(nodes_[far]->origin, address_of(far));
  }
}

void group_world::connect_all() {
  for (size_t x = 0; x < nodes(); ++x)
    for (size_t y = 0; y < x; ++y)
      connect(x, y);
}

void group_world::flap(size_t node, size_t other) {
  if (const auto& way = wires_[{node, other}]; way.is_whole) {
    nodes_[node]->endpoint.link_down(way.far_end);
    nodes_[node]->endpoint.link_up(way.far_end, address_of(other));
  }
}

void group_world::crash(size_t node) {
  for (auto& x : actors_) {
    if (x.node == node) {
      x.has_ended = true;
      x.mailbox.clear();
    }
  }
  for (size_t other = 0; other < nodes(); ++other) {
    cut(node, other);
    wires_[{node, other}].is_trusted = false;
  }
  nodes_[node] = std::make_unique<group_world::node>(*this, node);
}

void group_world::garble(size_t from, size_t to, seeded_random& chance) {
  auto& packets = wires_[{from, to}].packets;
  if (packets.empty())
    return;
  is_garbled_ = true;
  // Small numbers keep the frame, and are likely to mean something.
  chance.pick(chance.pick(packets))
    = static_cast<uint8_t>(chance.below(chance.one_in(4) ? 128 : 6));
}

bool group_world::forge(size_t from, size_t to, group_packet x) {
  return nodes_[to]->endpoint.receive(nodes_[from]->origin, std::move(x));
}

// -- steps --------------------------------------------------------------------

bool group_world::flush(size_t node) {
  auto& from = *nodes_[node];
  if (!from.endpoint.has_output())
    return false;
  for (const auto& [to, packet] : from.endpoint.take_output()) {
    for (size_t other = 0; other < nodes(); ++other) {
      auto& way = wires_[{node, other}];
      auto is_state
        = std::holds_alternative<packets::state_transfer>(packet.body);
      if (way.is_whole && way.far_end == to)
        write_packet(packet, from,
                     (is_state ? way.states : way.packets).emplace_back());
    }
  }
  return true;
}

bool group_world::carry(size_t from, size_t to) {
  auto& way = wires_[{from, to}];
  auto& packets = way.packets;
  // A state is a bulk message, which later packets overtake.
  constexpr size_t max_overtakers = 8;
  if (!way.states.empty()
      && (packets.empty() || ++way.overtakers > max_overtakers)) {
    packets.push_back(std::move(way.states.front()));
    way.states.pop_front();
    way.overtakers = 0;
  }
  if (packets.empty())
    return false;
  byte_reader in{packets.front()};
  auto packet = read_packet(in, *nodes_[to]);
  packets.pop_front();
  require_that(packet
                 && nodes_[to]->endpoint.receive(nodes_[from]->origin, *packet),
               "an endpoint refuses what a correct one has sent");
  return true;
}

bool group_world::handle(actor& x) {
  if (x.mailbox.empty())
    return false;
  auto next = std::move(x.mailbox.front());
  x.mailbox.pop_front();
  next();
  return true;
}

bool group_world::tick(size_t node) {
  auto& endpoint = nodes_[node]->endpoint;
  if (!endpoint.needs_ticks())
    return false;
  endpoint.tick();
  return true;
}

void group_world::settle(const std::set<std::pair<size_t, size_t>>& slow) {
  constexpr size_t far_too_many = 10'000;
  for (size_t round = 0, steps = 1; steps > 0; ++round) {
    if (round == far_too_many)
      return require_that(false, "the endpoints never stop talking");
    steps = 0;
    for (size_t x = 0; x < nodes(); ++x) {
      steps += flush(x) ? 1 : 0;
      for (size_t y = 0; y < nodes(); ++y)
        steps += slow.count({x, y}) == 0 && carry(x, y) ? 1 : 0;
    }
    for (auto& x : actors_)
      while (handle(x))
        ++steps;
  }
}

void group_world::run(size_t most) {
  for (auto has_ticked = true; settle(), has_ticked && most > 0; --most) {
    has_ticked = false;
    for (size_t x = 0; x < nodes(); ++x)
      has_ticked = tick(x) || has_ticked;
  }
}

std::vector<group_world::actor*> group_world::living() {
  std::vector<actor*> result;
  for (auto& x : actors_)
    if (!x.has_ended)
      result.push_back(&x);
  return result;
}

const membership_view& group_world::view_at(size_t node) const {
  return nodes_[node]->endpoint.view();
}

size_t group_world::held_back(size_t node) const {
  return nodes_[node]->endpoint.held_back();
}

std::vector<group_world::message_id> group_world::multicasts() const {
  std::vector<message_id> result;
  for (message_id id = 0; id < sent_.size(); ++id)
    if (sent_[id].is_multicast)
      result.push_back(id);
  return result;
}

} // namespace test
