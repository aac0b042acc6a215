#include "simulator/election_world.hpp"

#include <stdexcept>

namespace test {

using namespace causal::detail;
using namespace std::chrono_literals;

namespace {

/// Maps the simulator's number of a member to its index in the list of
/// `viewer`, which has itself first. This is its own inverse.
size_t index_of(size_t viewer, size_t x) {
  if (x == viewer)
    return own_index;
  return x == own_index ? viewer : x;
}

} // namespace

election_world::election_world(setup plan, uint64_t seed)
  : random(seed),
    plan_(std::move(plan)),
    nodes_(plan_.members),
    links_(plan_.members, std::vector<link>(plan_.members, link::open)) {
  for (size_t i = 0; i < size(); ++i)
    restart(i);
}

void election_world::run_for(duration span) {
  auto end = now_ + span;
  auto budget = 100'000 + size() * size() * static_cast<size_t>(span / 1ms);
  while (!events_.empty() && events_.top().at <= end) {
    if (budget-- == 0)
      throw std::runtime_error{"the members flood the network"};
    auto next = events_.top();
    events_.pop();
    now_ = next.at;
    handle(next);
  }
  now_ = end;
}

void election_world::crash(size_t member, bool noticed) {
  auto& x = nodes_[member];
  x.machine = nullptr;
  x.paused = false;
  x.backlog.clear();
  for (size_t other = 0; noticed && other < size(); ++other)
    if (other != member)
      schedule({event::kind::disconnect, other, member}, faults.max_delay);
}

void election_world::restart(size_t member) {
  auto& x = nodes_[member];
  auto disk = x.disk;
  x = node{};
  x.disk = x.saving = disk;
  x.incarnation = ++serials_;
  if (plan_.drift)
    x.rate = random.one_in(3) ? 950 + static_cast<int64_t>(random.below(101))
                              : (random.one_in(2) ? 950 : 1050);
  x.steady_offset = between(0s, 10s) - now_ * x.rate / 1000;
  if (plan_.state_files)
    x.wall_offset = between(0s, 24h);
  else
    x.wall_offset = random.one_in(2) ? 0s : plan_.options.lease * 5 / 6;
  auto options = plan_.options;
  options.priority = static_cast<int64_t>(member);
  x.machine = std::make_unique<lease_election>(
    options, size(), election_incarnation{1 + random.below(SIZE_MAX)}, x.disk,
    clock_of(x));
  for (size_t other = 0; other < size(); ++other) {
    if (other == member)
      continue;
    auto delay = faults.max_delay + between(1us, faults.max_delay);
    schedule({event::kind::connect, other, member}, delay);
    schedule({event::kind::connect, member, other}, delay);
  }
  flush(member);
}

void election_world::leave(size_t member) {
  if (auto& x = nodes_[member]; x.machine && !x.paused) {
    x.machine->retire(clock_of(x));
    x.machine->release(clock_of(x));
    flush(member);
  }
  crash(member);
}

void election_world::pause(size_t member) {
  nodes_[member].paused = is_up(member);
}

void election_world::resume(size_t member) {
  nodes_[member].paused = false;
  for (const auto& x : std::exchange(nodes_[member].backlog, {}))
    handle(x);
}

void election_world::resign(size_t member) {
  if (auto& x = nodes_[member]; x.machine && !x.paused) {
    x.machine->resign(clock_of(x));
    flush(member);
  }
}

void election_world::set_link(size_t from, size_t to, link state) {
  links_[from][to] = state;
  for (const auto& x : std::exchange(stalled_, {}))
    if (links_[x.other][x.member] == link::stalled)
      stalled_.push_back(x);
    else
      schedule(x, between(0s, faults.max_delay));
}

void election_world::split(const std::vector<size_t>& side) {
  for (auto inside : side)
    for (size_t other = 0; other < size(); ++other)
      if (std::count(side.begin(), side.end(), other) == 0)
        links_[inside][other] = links_[other][inside] = link::cut;
}

void election_world::hang_up(size_t member, size_t other) {
  if (member == other)
    return;
  schedule({event::kind::disconnect, member, other}, 0s);
  schedule({event::kind::connect, member, other}, between(1us, 1s));
}

void election_world::heal() {
  for (auto& row : links_)
    std::fill(row.begin(), row.end(), link::open);
  set_link(0, 0, link::open);
}

std::vector<size_t> election_world::leaders() const {
  std::vector<size_t> result;
  for (size_t i = 0; i < size(); ++i)
    if (acts_as_leader(nodes_[i]))
      result.push_back(i);
  return result;
}

bool election_world::all_follow(size_t leader) const {
  if (leaders() != std::vector{leader})
    return false;
  for (size_t i = 0; i < size(); ++i) {
    if (!is_up(i) || nodes_[i].paused)
      continue;
    const auto& known = nodes_[i].machine->current();
    if (!known || index_of(i, known->index) != leader
        || known->held != nodes_[leader].machine->current()->held)
      return false;
  }
  return true;
}

election_world::duration election_world::between(duration low, duration high) {
  auto range = static_cast<size_t>((high - low).count()) + 1;
  return low + duration{static_cast<int64_t>(random.below(range))};
}

moment election_world::clock_of(const node& x) const {
  return {instant{x.steady_offset + now_ * x.rate / 1000},
          causal::term{static_cast<uint64_t>((now_ + x.wall_offset) / 1us)}};
}

bool election_world::acts_as_leader(const node& x) const {
  return x.machine && x.machine->leads()
         && clock_of(x).steady < x.machine->current()->until;
}

void election_world::schedule(event x, duration delay) {
  x.incarnation = nodes_[x.member].incarnation;
  x.at = now_ + delay;
  x.serial = ++serials_;
  events_.push(x);
}

void election_world::handle(const event& x) {
  auto& at = nodes_[x.member];
  if (!at.machine
      || (x.type != event::kind::deliver && x.incarnation != at.incarnation))
    return;
  if (at.paused) {
    at.backlog.push_back(x);
    return;
  }
  auto time = clock_of(at);
  auto from = index_of(x.member, x.other);
  switch (x.type) {
    case event::kind::wake:
      if (x.at != at.wake)
        return;
      at.wake = duration::max();
      at.machine->advance(time);
      break;
    case event::kind::deliver:
      at.machine->receive(from, x.what, time);
      break;
    case event::kind::connect:
      if (is_up(x.other))
        at.machine->connect(from, static_cast<int64_t>(x.other), time);
      break;
    case event::kind::disconnect:
      at.machine->disconnect(from, time);
      // The member may be back already.
      if (is_up(x.other))
        schedule({event::kind::connect, x.member, x.other}, between(1us, 1s));
      break;
    case event::kind::saved:
      if (plan_.state_files)
        at.disk = std::max(at.disk, x.what.known);
      at.machine->saved(x.what.known, time);
      break;
    case event::kind::release:
      at.releasing = false;
      at.machine->release(time);
      break;
  }
  flush(x.member);
}

void election_world::flush(size_t member) {
  check();
  auto& x = nodes_[member];
  for (const auto& [to, what] : x.machine->outbox())
    send(member, index_of(member, to), what);
  x.machine->outbox().clear();
  if (x.machine->to_save() > x.saving) {
    event done{event::kind::saved, member};
    done.what.known = x.saving = x.machine->to_save();
    schedule(done, plan_.state_files
                     ? between(faults.min_disk_delay, faults.max_disk_delay)
                     : 0s);
  }
  if (x.machine->awaits_release() && !std::exchange(x.releasing, true))
    schedule({event::kind::release, member},
             between(0s, faults.max_release_delay));
  if (auto due = x.machine->next_wake(); due != never) {
    auto delay = (due - clock_of(x).steady) * 1000 / x.rate + 2ns;
    if (now_ + delay + 1us < x.wake) {
      x.wake = now_ + delay;
      schedule({event::kind::wake, member}, delay);
    }
  }
}

void election_world::send(size_t from, size_t to, const message& what) {
  if (on_send)
    on_send(from, to, what);
  auto chance = [this](size_t percent) {
    return percent > 0 && random.below(100) < percent;
  };
  if (links_[from][to] == link::cut || chance(faults.lost_percent))
    return;
  event arrival{event::kind::deliver, to, from, what};
  for (auto copies = chance(faults.repeated_percent) ? 2 : 1; copies > 0;
       --copies)
    if (links_[from][to] == link::stalled)
      stalled_.push_back(arrival);
    else if (chance(faults.very_late_percent))
      schedule(arrival, between(0s, 3 * plan_.options.lease));
    else
      schedule(arrival, between(faults.min_delay, faults.max_delay));
}

void election_world::check() {
  auto is_safe = plan_.options.quorum == causal::election_quorum::majority;
  size_t count = 0;
  for (size_t i = 0; i < size(); ++i) {
    if (!acts_as_leader(nodes_[i]))
      continue;
    if (++count > 1 && is_safe)
      throw std::runtime_error{"two members lead at once"};
    auto number = nodes_[i].machine->current()->held.number;
    auto is_same = [&](const leadership& x) {
      return x.member == i && x.number == number;
    };
    if (is_safe ? !history_.empty() && is_same(history_.back())
                : std::any_of(history_.rbegin(), history_.rend(), is_same))
      continue;
    if (is_safe && !history_.empty() && number <= history_.back().number)
      throw std::runtime_error{"term " + to_string(number) + " follows term "
                               + to_string(history_.back().number)};
    history_.push_back({i, number, now_});
  }
}

} // namespace test
