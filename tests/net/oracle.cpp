// Runs the scripted actors, in one process or in three, and holds the stamps,
// the snapshots and the detector against the event graph that they write down.

#include "clock/stamp_codec.hpp"
#include "services/trace/trace_lines.hpp"
#include "support/agent/node_agent.hpp"
#include "support/agent/scripted_actor.hpp"
#include "support/event_graph.hpp"
#include "support/gossip.hpp"
#include "support/remote_node.hpp"
#include "support/scratch.hpp"

#include <map>
#include <sstream>

using namespace test;

namespace {

/// The journals of all processes.
class history {
public:
  explicit history(const std::string& journal) {
    std::istringstream in{journal};
    for (std::string line; std::getline(in, line);)
      read(line);
  }

  void verify_stamps(bool exact) {
    for (const auto& entry : events_)
      place(entry.first);
    CHECK(graph_.size() > 100);
    graph_.verify(exact);
  }

  /// Checks that no receive is in the cut without its send, and that the
  /// scripted actors' messages in flight are those that cross it.
  void verify_cut(const causal::snapshot& snap) const {
    std::map<causal::actor_uid, causal::stamp> cut;
    for (size_t i = 0; i < cast_size; ++i) {
      auto last = harness::value_of(snap.stamp(std::to_string(i)));
      cut[last.actor()] = last;
    }
    std::multiset<causal::stamp> crossing;
    for (const auto& [name, x] : events_) {
      if (x.cause == "-" || cut.count(x.stamp.actor()) == 0)
        continue;
      const auto& sent = events_.at(x.cause).stamp;
      if (cut.count(sent.actor()) == 0)
        continue;
      auto is_sent = sent <= cut[sent.actor()];
      auto is_received = x.stamp <= cut[x.stamp.actor()];
      REQUIRE((is_sent || !is_received));
      if (is_sent && !is_received)
        crossing.insert(sent);
    }
    std::multiset<causal::stamp> recorded;
    for (const auto& x : snap.in_flight())
      if (cut.count(x.sent.actor()) != 0)
        recorded.insert(x.sent);
    REQUIRE(recorded.size() == crossing.size());
    REQUIRE((recorded == crossing));
  }

  /// Checks that the trace has each event, with its stamp and its cause, and
  /// that no actor's events have a gap.
  void verify_trace(const std::vector<trace_line>& trace) const {
    using std::to_string;
    std::map<std::string, std::vector<trace_line>> by_actor;
    for (const auto& line : trace) {
      if (line.count("lamport") == 0)
        continue;
      auto& row = by_actor[line.at("actor")];
      row.push_back(line);
      REQUIRE(line.at("n") == to_string(row.size()));
    }
    auto count_of
      = [](const causal::stamp& x) { return x.vector()[x.actor()]; };
    for (const auto& [name, x] : events_) {
      CAPTURE(name);
      auto line = by_actor[to_string(x.stamp.actor().serial())].at(
        count_of(x.stamp) - 1);
      REQUIRE(line["lamport"] == to_string(x.stamp.lamport()));
      REQUIRE(line["logical"] == to_string(x.stamp.time().logical));
      REQUIRE(line.count("cause.n") == (x.cause == "-" ? 0 : 1));
      if (x.cause == "-")
        continue;
      const auto& sent = events_.at(x.cause).stamp;
      REQUIRE(line["cause.actor"] == to_string(sent.actor().serial()));
      REQUIRE(line["cause.n"] == to_string(count_of(sent)));
    }
  }

private:
  struct entry {
    std::string previous;
    std::string cause;
    causal::stamp stamp;
    event_graph::event place = event_graph::none;
  };

  void read(const std::string& line) {
    std::istringstream in{line};
    std::string kind;
    std::string name;
    in >> kind >> name;
    auto& x = events_[name];
    if (kind == "event") {
      in >> x.previous >> x.cause;
      return;
    }
    std::vector<uint8_t> bytes;
    for (unsigned byte = 0; in >> byte;)
      bytes.push_back(static_cast<uint8_t>(byte));
    causal::stamp seen;
    INFO("event " << name);
    REQUIRE(causal::detail::stamp_codec::decode(bytes, seen).empty());
    REQUIRE(!seen.empty());
    REQUIRE((x.stamp.empty() || identical(x.stamp, seen)));
    x.stamp = seen;
  }

  event_graph::event place(const std::string& name) {
    if (name == "-")
      return event_graph::none;
    auto& x = events_.at(name);
    if (x.place == event_graph::none) {
      x.place = graph_.add(place(x.previous), place(x.cause));
      graph_.set_stamp(x.place, x.stamp);
    }
    return x.place;
  }

  std::map<std::string, entry> events_;
  event_graph graph_;
};

history perform(harness& h, const std::vector<caf::actor>& agents,
                uint64_t seed, bool exact) {
  auto node_agent = [&](size_t i) { return agents[i % agents.size()]; };
  std::vector<caf::actor> cast;
  for (size_t i = 0; i < cast_size; ++i)
    cast.push_back(h.ask<caf::actor>(node_agent(i), caf::spawn_atom_v,
                                     static_cast<int32_t>(i),
                                     uint64_t{seed * cast_size + i}));
  auto moves = static_cast<int32_t>(150 / agents.size());
  for (const auto& x : agents)
    h.ask_later(x, caf::make_message(caf::put_atom_v, cast, moves)).take();

  auto end = h.ask_later(
    node_agent(seed), caf::make_message(causal::run_atom_v, cast.front(),
                                        caf::make_message(caf::open_atom_v)));
  std::vector<causal::snapshot> snapshots;
  do {
    snapshots.push_back(h.ask<causal::snapshot>(node_agent(snapshots.size()),
                                                causal::take_atom_v));
  } while (end.empty() && snapshots.size() < 50);
  h.value_of(h.unpack<causal::termination_report>(end.take()));

  int32_t open_work = 0;
  std::string journal;
  for (const auto& x : agents) {
    open_work += h.ask<int32_t>(x, caf::tick_atom_v);
    journal += h.ask<std::string>(x, caf::get_atom_v);
  }
  REQUIRE(open_work == 0);
  history truth{journal};
  truth.verify_stamps(exact);
  for (const auto& snap : snapshots)
    truth.verify_cut(snap);
  return truth;
}

} // namespace

TEST_CASE("stamps agree with the true event graph of random programs") {
  auto clock = GENERATE(as<std::string>{}, "hybrid", "lamport");
  auto seed = GENERATE(range(0U, 10U));
  CAPTURE(clock, seed);
  harness h{with_clock(clock)};
  perform(h, {h.own(spawn_node_agent(h.sys))}, seed, clock == "hybrid");
}

TEST_CASE("a trace is the true event graph of a random program") {
  auto clock = GENERATE(as<std::string>{}, "hybrid", "lamport");
  auto seed = GENERATE(range(0U, 4U));
  CAPTURE(clock, seed);
  scratch folder;
  auto truth = [&] {
    harness h{[&](auto& cfg) {
      with_clock(clock)(cfg);
      cfg.set("causal.trace.file", folder.file("trace"));
    }};
    return perform(h, {h.own(spawn_node_agent(h.sys))}, seed,
                   clock == "hybrid");
  }();
  truth.verify_trace(read_trace(folder.file("trace")));
}

TEST_CASE("stamps agree with the true event graph across three processes") {
  auto clock = GENERATE(as<std::string>{}, "hybrid", "lamport");
  auto layout = GENERATE(as<std::string>{}, "mesh", "routed");
  auto seed = GENERATE(range(0U, 3U));
  CAPTURE(clock, layout, seed);
  auto mode = "--causal.clock=" + clock;
  std::array<reserved_port, 2> ports;
  node home{std::vector{mode}};
  remote_node east{home, at(ports[0]) + mode};
  remote_node west{home, layout == "mesh"
                           ? at(ports[1], {ports[0].address()}) + mode
                           : at(ports[1]) + mode};
  auto neighbours = layout == "mesh" ? 2 : 1;
  for (const auto& x : {east.node_agent, west.node_agent})
    eventually(
      [&] { return home.ask<int32_t>(x, caf::connect_atom_v) == neighbours; });
  perform(
    home,
    {home.own(spawn_node_agent(home.sys)), east.node_agent, west.node_agent},
    seed, clock == "hybrid");
}
