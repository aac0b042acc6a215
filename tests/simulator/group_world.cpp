#include "simulator/group_world.hpp"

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

struct simulated_load final : group_load {
  group_world::message_id id = 0;
  group_past past;
  /// These two are for a state.
  std::vector<group_world::message_id> state;
  group_world::true_past truth;
};

} // namespace

class group_world::node final : public station::host, public load_codec {
public:
  node(group_world& world, size_t index)
    : origin{++world.serials_},
      world_(&world),
      index_(index),
      core(*this, origin, world.address_of(index)) {}

  void deliver(seat_id to, const group_message& x) override {
    enqueue(to, [world = world_, x](actor& self) {
      self.past.merge(x.past);
      world->take_message(self, static_cast<simulated_load&>(*x.load).id);
    });
  }

  void announce(seat_id to, const roll& view, const group_news& x) override {
    if (x.status == group_status::active)
      world_->note_active(view.group);
    for (auto& member : world_->actors_)
      member.awaits_news = member.awaits_news && member.seat != to;
    std::vector<std::string> names;
    for (const auto* member : view.members())
      names.push_back(member->name);
    enqueue(to, [world = world_, key = view_key{view.group, view.number}, names,
                 status = x.status](actor& self) {
      world->take_news(self, key, names, status);
    });
  }

  void ask_for_state(seat_id donor, gift_order order) override {
    enqueue(donor, [this, order](actor& self) {
      demand_state(self);
      auto load = std::make_shared<simulated_load>();
      load->past = self.past;
      load->state = self.state;
      load->truth = self.truth;
      core.give(order, load);
    });
  }

  void load_state(seat_id to, const group_message& state) override {
    enqueue(to, [load = state.load](actor& self) {
      demand_state(self);
      const auto& gift = static_cast<simulated_load&>(*load);
      self.past.merge(gift.past);
      self.truth |= gift.truth;
      self.state = gift.state;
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

  station_life new_life() override { return station_life{++world_->serials_}; }

  void write(const group_message& x, byte_buffer& out) override {
    write_fields(out, world_->loads_.size());
    world_->loads_.push_back(x.load);
    x.past.write(out);
  }

  void read(byte_reader& in, group_message& x) override {
    if (auto index = in.varint(); index < world_->loads_.size())
      x.load = world_->loads_[index];
    else
      in.fail();
    x.past = group_past::read(in);
  }

  origin_id origin;

private:
  void enqueue(seat_id to, const std::function<void(actor&)>& f) {
    for (auto& x : world_->actors_)
      if (x.seat == to && !x.has_ended)
        x.mailbox.emplace_back([&x, f] { f(x); });
  }

  group_world* world_;
  size_t index_;

public:
  station core;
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

void group_world::demand(bool holds, const std::string& promise) const {
  if (!holds && !is_garbled_)
    throw std::logic_error{promise};
}

void group_world::note_active(group_id group) {
  if (std::count(groups_.begin(), groups_.end(), group) == 0)
    groups_.push_back(group);
  demand(groups_.back() == group, "a group runs beside a later one");
}

void group_world::take_message(actor& x, message_id id) {
  if (is_garbled_)
    return;
  const auto& message = sent_[id];
  auto what = x.name + ", at message " + std::to_string(id) + ", ";
  demand(x.view && x.status != group_status::rejoining, what + "is in no view");
  // A state has only multicasts, and so may be ahead of any other message.
  auto so_far = x.handled;
  if (message.is_multicast)
    so_far.insert(so_far.end(), x.state.begin(), x.state.end());
  for (auto earlier : so_far) {
    demand(earlier != id, what + "has handled it before");
    demand(!sent_[earlier].before[id] || sent_[earlier].group != message.group,
           what + "has handled its effect " + std::to_string(earlier));
  }
  x.handled.push_back(id);
  x.awaited.erase(id);
  x.due.erase(id);
  x.truth |= message.before;
  x.truth.set(id);
  if (!message.is_multicast)
    return;
  auto place = x.state.size() - x.view_start;
  x.state.push_back(id);
  if (settings_.order == group_order::causal)
    return;
  auto& sequence = chronicles_[*x.view].sequence;
  if (place == sequence.size())
    sequence.push_back(id);
  demand(sequence[place] == id, what + "departs from the others' sequence");
}

void group_world::take_news(actor& x, view_key view,
                            std::vector<std::string> members,
                            group_status status) {
  demand(status != group_status::ended, x.name + " is refused");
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
    auto& outcome = chronicles_[*x.view].outcome;
    demand(outcome.value_or(own) == own,
           x.name + " ends a view with other messages than the rest");
    outcome = own;
  }
  x.view = view;
  x.view_size = members.size();
  x.view_start = x.state.size();
  auto& known = chronicles_[view];
  if (known.members.empty())
    known.members = members;
  demand(known.members == members, x.name + " sees other members in its view");
  if (!x.has_state)
    return;
  auto state
    = settings_.order == group_order::causal ? sorted(x.state) : x.state;
  demand(known.first_state.value_or(state) == state,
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
  x.seat = seat_id{++serials_};
  x.has_state = has_state;
  nodes_[node]->core.join({x.seat, x.name, has_state}, settings_.order,
                          settings_.max_held, settings_.grace);
  return x;
}

void group_world::leave(actor& x) {
  x.has_ended = true;
  x.mailbox.clear();
  nodes_[x.node]->core.leave(x.seat);
}

std::optional<group_world::message_id> group_world::send(actor& from,
                                                         actor* to) {
  auto& core = nodes_[from.node]->core;
  auto receiver
    = to != nullptr ? core.view().id_of(to->name) : std::optional{everyone};
  auto problem = core.check_send(from.seat, 0);
  from.refusal = problem ? problem->text : "";
  from.awaits_news = from.awaits_news || problem;
  if (!receiver || sent_.size() == max_messages || problem)
    return std::nullopt;
  auto load = std::make_shared<simulated_load>();
  load->id = sent_.size();
  sent_.push_back({from.truth, to == nullptr, core.view().group});
  from.truth.set(load->id);
  if (to == nullptr && from.mailbox.empty()
      && from.status == group_status::active)
    from.awaited.insert(load->id);
  if (to != nullptr)
    to->due.insert(load->id);
  auto message = core.address(from.seat, *receiver, from.past, {});
  message.load = load;
  core.send(std::move(message));
  return load->id;
}

void group_world::tell(const actor& from, actor& to) {
  to.past.merge(from.past);
  to.truth |= from.truth;
}

// -- what befalls them --------------------------------------------------------

void group_world::cut(size_t x, size_t y) {
  for (auto way : {std::pair{x, y}, std::pair{y, x}}) {
    wires_[way].is_whole = false;
    wires_[way].letters.clear();
  }
}

void group_world::notice(size_t node, size_t other) {
  auto& way = wires_[{node, other}];
  if (!way.is_whole && std::exchange(way.is_trusted, false))
    nodes_[node]->core.link_down(way.far_end);
}

void group_world::connect(size_t x, size_t y) {
  if (x == y || wires_[{x, y}].is_whole)
    return;
  for (auto [near, far] : {std::pair{x, y}, std::pair{y, x}}) {
    notice(near, far);
    wires_[{near, far}] = {true, true, nodes_[far]->origin, {}};
    nodes_[near]->core.link_up(nodes_[far]->origin, address_of(far));
  }
}

void group_world::connect_all() {
  for (size_t x = 0; x < nodes(); ++x)
    for (size_t y = 0; y < x; ++y)
      connect(x, y);
}

void group_world::blink(size_t node, size_t other) {
  if (const auto& way = wires_[{node, other}]; way.is_whole) {
    nodes_[node]->core.link_down(way.far_end);
    nodes_[node]->core.link_up(way.far_end, address_of(other));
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
  auto& letters = wires_[{from, to}].letters;
  if (letters.empty())
    return;
  is_garbled_ = true;
  // Small numbers keep the frame, and are likely to mean something.
  chance.pick(chance.pick(letters))
    = static_cast<uint8_t>(chance.below(chance.one_in(4) ? 128 : 6));
}

bool group_world::forge(size_t from, size_t to, group_packet x) {
  return nodes_[to]->core.receive(nodes_[from]->origin, std::move(x));
}

// -- steps --------------------------------------------------------------------

bool group_world::flush(size_t node) {
  auto& from = *nodes_[node];
  if (!from.core.has_output())
    return false;
  for (const auto& [to, packet] : from.core.take_output()) {
    for (size_t other = 0; other < nodes(); ++other) {
      auto& way = wires_[{node, other}];
      if (way.is_whole && way.far_end == to)
        write_packet(packet, from, way.letters.emplace_back());
    }
  }
  return true;
}

bool group_world::carry(size_t from, size_t to) {
  auto& letters = wires_[{from, to}].letters;
  if (letters.empty())
    return false;
  byte_reader in{letters.front()};
  auto packet = read_packet(in, *nodes_[to]);
  letters.pop_front();
  demand(packet && nodes_[to]->core.receive(nodes_[from]->origin, *packet),
         "a station refuses what a sound one has sent");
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
  auto& core = nodes_[node]->core;
  if (!core.needs_ticks())
    return false;
  core.tick();
  return true;
}

void group_world::settle(const std::set<std::pair<size_t, size_t>>& slow) {
  constexpr size_t far_too_many = 10'000;
  for (size_t round = 0, steps = 1; steps > 0; ++round) {
    if (round == far_too_many)
      return demand(false, "the stations never stop talking");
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

const roll& group_world::view_at(size_t node) const {
  return nodes_[node]->core.view();
}

size_t group_world::held_back(size_t node) const {
  return nodes_[node]->core.held_back();
}

std::vector<group_world::message_id> group_world::multicasts() const {
  std::vector<message_id> result;
  for (message_id id = 0; id < sent_.size(); ++id)
    if (sent_[id].is_multicast)
      result.push_back(id);
  return result;
}

} // namespace test
