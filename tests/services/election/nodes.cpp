// Elections among nodes of this process, over real sockets.
//
// A loaded machine may cost any leader its lease, so these tests wait for what
// must come about, and never count on a leader to stay.

#include "core/runtime.hpp"
#include "services/election/election_driver.hpp"
#include "support/candidate.hpp"
#include "support/log_capture.hpp"
#include "support/node.hpp"
#include "support/scratch.hpp"

#include "cluster/network.hpp"
#include "core/service_actor.hpp"
#include "net/gateway.hpp"
#include "services/election/config_check.hpp"
#include "services/election/state_file.hpp"

#include <thread>

using namespace test;
using causal::election_options;
using causal::errc;
using causal::leadership;
using causal::leading_term;

namespace {

/// Nodes that all list each other.
class cluster {
public:
  explicit cluster(size_t size) : ports(size), nodes_(size) {
    for (size_t i = 0; i < size; ++i)
      start(i);
  }

  void start(size_t i) {
    std::vector<std::string> peers;
    for (size_t other = 0; other < ports.size(); ++other)
      if (other != i)
        peers.push_back(ports[other].address());
    start(i, peers);
  }

  void start(size_t i, const std::vector<std::string>& peers) {
    stop(i);
    nodes_[i].emplace(at(ports[i], peers));
  }

  void stop(size_t i) { nodes_[i].reset(); }

  node& operator[](size_t i) { return *nodes_[i]; }

  /// Member `i` has the priority `i`, and is named "a", "b" and so on.
  candidate join(size_t i, election_options options = {}) {
    options.member = {static_cast<char>('a' + i)};
    options.priority += static_cast<int64_t>(i);
    return {(*this)[i], options};
  }

  std::vector<reserved_port> ports;

private:
  std::vector<std::optional<node>> nodes_;
};

election_options by_each_algorithm() {
  election_options options;
  options.algorithm = GENERATE(causal::election_algorithm::bully,
                               causal::election_algorithm::ring);
  return options;
}

/// Waits until `member` answers `get` with an error that has `word`.
caf::error await_refusal(node& home, const candidate& member,
                         const std::string& word = "") {
  caf::error result;
  eventually([&] {
    auto request = caf::make_message(caf::get_atom_v);
    auto view = node::unpack<leadership>(
      home.ask_later(member.elector, request).take());
    result = view ? caf::error{} : view.error();
    return result && causal::describe(result).find(word) != std::string::npos;
  });
  return result;
}

/// Asks until the instance on `leader` answers. One that ends loses its mail.
void await_instance(node& home, const caf::actor& handle,
                    const std::string& leader) {
  eventually([&] {
    auto name = node::unpack<std::string>(
      home.ask_later(handle, caf::make_message(caf::get_atom_v)).take());
    return name && *name == leader;
  });
}

/// Closes all of a node's connections, as a fault of the network would.
void hang_up(node& home) {
  using namespace causal::detail;
  auto broker = home.sys.middleman().named_broker<gateway>(basp_broker_name);
  channel<bool> done;
  run_in(broker.address(), [self = caf::actor_cast<gateway*>(broker), done] {
    for (auto x : self->connections()) {
      self->connection_cleanup(x, caf::sec::connection_timeout);
      self->close(x);
    }
    done.put(true);
  });
  done.take();
}

} // namespace

TEST_CASE("an election spans nodes, and the highest member leads") {
  auto options = by_each_algorithm();
  cluster nodes{3};
  auto a = nodes.join(0, options);
  auto b = nodes.join(1, options);
  auto first = a.await("b");
  CHECK_FALSE(first.mine);
  CHECK(b.await("b").mine);

  causal::term second{};
  {
    auto c = nodes.join(2, options);
    second = a.await("c", first.term).term;
    eventually([&] { return leading_term(c.elector) >= second; });
    nodes[2].kill(c.subscriber);
  }
  nodes.stop(2);
  auto third = a.await("b", second);

  nodes.start(2);
  auto c = nodes.join(2, options);
  CHECK(c.await("c", third.term).mine);
}

TEST_CASE("a leader on another node resigns when it is asked to") {
  auto options = by_each_algorithm();
  cluster nodes{2};
  auto a = nodes.join(0, options);
  auto b = nodes.join(1, options);
  // The nodes must have agreed on one connection before `import` opens another.
  // If two cross, CAF may close both, and the proxy ends with them.
  auto first = a.await("b");
  auto remote = nodes[0].import(nodes[1], b.elector);
  eventually([&] {
    auto view = nodes[0].ask<leadership>(remote, caf::get_atom_v);
    if (view.mine)
      nodes[0].tell(remote, causal::resign_atom_v);
    return view.leader == "a" && view.term > first.term;
  });
  CHECK_FALSE(leading_term(remote));
}

TEST_CASE("many elections share the same nodes") {
  cluster nodes{3};
  std::vector<std::array<candidate, 3>> elections;
  for (size_t i = 0; i < 12; ++i) {
    auto join = [&](size_t at) {
      election_options options{std::to_string(i)};
      options.priority = at == i % 3 ? 10 : 0;
      if (i % 2 == 0)
        options.algorithm = causal::election_algorithm::ring;
      return nodes.join(at, options);
    };
    elections.push_back({join(0), join(1), join(2)});
  }
  for (size_t i = 0; i < elections.size(); ++i)
    for (size_t at = 0; at < 3; ++at) {
      auto news = elections[i][at].await({static_cast<char>('a' + i % 3)});
      CHECK(news.election == std::to_string(i));
      CHECK(news.mine == (at == i % 3));
    }
}

TEST_CASE("a list may name the node itself, and a peer by another name") {
  cluster nodes{2};
  std::vector<std::string> all;
  for (const auto& port : nodes.ports)
    all.push_back("localhost:" + std::to_string(port.number()));
  nodes.stop(1);
  nodes.start(0, all);
  nodes.start(1, all);
  auto a = nodes.join(0);
  auto b = nodes.join(1);
  CHECK(b.await("b").mine);
}

TEST_CASE("a leader whose lease has run out says no before it has noticed") {
  cluster nodes{2};
  auto a = nodes.join(0);
  auto b = nodes.join(1);
  b.await("b");
  gate stall;
  auto* net = causal::detail::runtime::of(nodes[1].sys)->net();
  for (auto led = false; !led; stall.open()) {
    eventually([&] { return leading_term(b.elector).has_value(); });
    net->post([stall] { stall.pass(); });
    stall.await_arrival();
    led = leading_term(b.elector).has_value();
    std::this_thread::sleep_for(election_options{}.lease);
    CHECK_FALSE(leading_term(b.elector));
    CHECK(nodes[1].ask<leadership>(b.elector, caf::get_atom_v).vacant());
  }
  CHECK(b.news.take().vacant());
}

TEST_CASE("a member without a majority leads only if it needs no quorum") {
  cluster nodes{3};
  nodes.stop(0);
  nodes.stop(1);
  auto careful = nodes.join(2, {"careful"});
  election_options options{"textbook"};
  options.quorum = causal::election_quorum::none;
  options.lease *= 3;
  CHECK(nodes.join(2, options).news.take().mine);
  CHECK(careful.news.empty());
}

TEST_CASE("elections go on while every worker and the mailbox are full") {
  cluster nodes{3};
  gate workers;
  for (size_t i = 0; i < 3; ++i)
    for (int worker = 0; worker < 4; ++worker) {
      nodes[i].run([workers](self_ptr) { workers.pass(); });
      workers.await_arrival();
    }
  // This holds the thread on which the election actor reads its mail.
  gate mailbox;
  auto a = nodes.join(0);
  auto b = nodes.join(1);
  causal::detail::run_in(b.elector.address(), [mailbox] { mailbox.pass(); });
  mailbox.await_arrival();
  for (int i = 0; i < 10'000; ++i)
    nodes[1].tell(b.elector, caf::get_atom_v);
  CHECK_NOTHROW(eventually([&] { return !!leading_term(b.elector); }));
  mailbox.open();
  for (int worker = 0; worker < 12; ++worker)
    workers.open();
}

TEST_CASE("members that disagree refuse each other by name") {
  cluster nodes{2};
  election_options options;
  auto code = errc::invalid_argument;
  const char* cause = "";
  reserved_port unlisted;
  auto extra = "the peer \"" + unlisted.address() + '"';
  SECTION("a duplicate priority") {
    options.priority = -1;
    code = errc::duplicate;
    cause = "duplicate priority 0";
  }
  SECTION("the algorithm") {
    options.algorithm = causal::election_algorithm::ring;
    cause = "algorithm=ring";
  }
  SECTION("stickiness") {
    options.sticky = true;
    cause = "sticky=true";
  }
  SECTION("the list") {
    nodes.start(1, {nodes.ports[0].address(), unlisted.address()});
    cause = extra.c_str();
  }
  auto a = nodes.join(0);
  auto b = nodes.join(1, options);
  check_error(await_refusal(nodes[0], a), code,
              {"refuses \"b\"", nodes.ports[1].address().c_str(), cause});
  check_error(await_refusal(nodes[1], b), code,
              {"refuses \"a\"", nodes.ports[0].address().c_str(), cause});
  CHECK(a.news.empty());
  CHECK(b.news.empty());

  // The conflict ends with the member that has caused it.
  nodes[1].kill(b.subscriber);
  b.elector = b.subscriber = nullptr;
  nodes.start(1);
  CHECK(nodes.join(1).await("b").mine);
}

TEST_CASE("a node that is not on the list gets no vote") {
  cluster nodes{2};
  reserved_port port;
  node outsider{at(port, {nodes.ports[0].address()})};
  auto a = nodes.join(0);
  candidate x{outsider, "x", 9};
  check_error(await_refusal(nodes[0], a), errc::invalid_argument,
              {"refuses \"x\"", "not among this member's peers"});
  check_error(await_refusal(outsider, x), errc::invalid_argument,
              {"refuses \"a\"", "do not include this member"});
  CHECK(a.news.empty());
  CHECK(x.news.empty());
}

TEST_CASE("an election outlives control messages that it cannot read") {
  using namespace causal::detail;
  log_capture log;
  cluster nodes{2};
  auto a = nodes.join(0);
  auto b = nodes.join(1);
  auto first = b.await("b");
  auto send = [&](const byte_buffer& bytes) {
    auto* net = runtime::of(nodes[0].sys)->net();
    net->post([net, bytes, to = nodes.ports[1].address()] {
      net->send(net->link_named(to), election_topic, bytes);
    });
  };
  send({2, 0});
  CHECK_THAT(log.line_with("its elections have version 2"),
             Catch::Contains(nodes.ports[0].address()));
  // This breaks the link, and a later election needs the next one.
  send({1, 200});
  log.line_with("malformed");
  eventually([&] {
    nodes[1].tell(b.elector, causal::resign_atom_v);
    return leading_term(a.elector) > first.term;
  });
}

TEST_CASE("a node without listed peers keeps its election to itself") {
  std::array<reserved_port, 2> ports;
  node parent{at(ports[0])};
  node child{at(ports[1], {ports[0].address()})};
  parent.await_peer(ports[1].address());
  candidate low{parent, "low", 1};
  candidate high{parent, "high", 2};
  CHECK(high.await("high").mine);
  candidate other{child, "other", 3};
  check_error(await_refusal(child, other), errc::invalid_argument,
              {"list of members"});
  CHECK(leading_term(high.elector));
}

TEST_CASE("a node with peers has one member of an election") {
  cluster nodes{2};
  auto a = nodes.join(0);
  candidate twin{nodes[0], "twin", 7};
  check_error(await_refusal(nodes[0], twin), errc::duplicate,
              {"\"twin\"", "has one member"});
  nodes[0].kill(a.elector);
  auto b = nodes.join(1);
  CHECK(candidate{nodes[0], "heir", 7}.await("heir").mine);
}

TEST_CASE(
  "the list grows by one member, and terms go on from the state files") {
  scratch folder;
  causal::term last{uint64_t{1} << 60U};
  {
    causal::detail::state_file file{folder.file("0"), "default"};
    REQUIRE(file.open().empty());
    REQUIRE(file.save(last).empty());
  }
  cluster nodes{3};
  auto join = [&](size_t i) {
    election_options options;
    options.state_file = folder.file(std::to_string(i));
    return nodes.join(i, options);
  };
  nodes.start(0, {nodes.ports[1].address()});
  nodes.start(1, {nodes.ports[0].address()});
  {
    auto a = join(0);
    auto term = join(1).await("b").term;
    CHECK(term > std::exchange(last, term));
  }
  // Only what "b" has saved can tell "c" of that term.
  nodes.stop(0);
  nodes.start(1);
  auto b = join(1);
  CHECK(join(2).await("c").term > last);
}

TEST_CASE("a member that cannot save its vote gives none, and says why") {
  scratch folder;
  cluster nodes{2};
  election_options options;
  options.state_file = folder.file("state");
  std::filesystem::create_directory(folder.file("state.new"));
  auto a = nodes.join(0, options);
  auto b = nodes.join(1);
  check_error(await_refusal(nodes[0], a), errc::unusable_file,
              {"/state\"", "cannot be written"});
  CHECK(b.news.empty());
}

TEST_CASE("each node's handle reaches the singleton on the leader") {
  cluster nodes{3};
  singleton_probe probe;
  std::vector<candidate> members;
  std::vector<caf::actor> handles;
  auto join = [&](size_t i) {
    members.push_back(nodes.join(i));
    handles.push_back(probe.singleton(nodes[i], members[i].elector));
  };
  join(0);
  // It waits, since there is no majority yet.
  channel<causal::stamp> sends;
  nodes[0].run([=, to = handles[0]](self_ptr self) {
    self->mail(int32_t{7}).send(to);
    sends.put(self->stamp());
  });
  auto sent = sends.take();
  join(1);
  CHECK(compare(probe.numbers.take().second, sent) == causal::order::equal);

  join(2);
  for (size_t i = 0; i < 3; ++i)
    await_instance(nodes[i], handles[i], "c");
  nodes[2].kill(handles[2]);
  for (size_t i = 0; i < 2; ++i)
    await_instance(nodes[i], handles[i], "b");

  // The leader is left without a majority.
  nodes[0].kill(handles[0]);
  CHECK_NOTHROW(eventually([&] { return *probe.alive == 0; }));
}

TEST_CASE("a handle finds the singleton again after a lost connection") {
  cluster nodes{2};
  singleton_probe probe;
  // The leadership is to outlast the gap.
  election_options options;
  options.lease = 1500ms;
  auto a = nodes.join(0, options);
  auto b = nodes.join(1, options);
  auto handle = probe.singleton(nodes[0], a.elector);
  auto other = probe.singleton(nodes[1], b.elector);
  await_instance(nodes[0], handle, "b");
  hang_up(nodes[0]);
  CHECK_NOTHROW(eventually([&] {
    nodes[0].tell(handle, int32_t{7});
    return !probe.numbers.empty();
  }));
}

TEST_CASE("a member that is accepted late is asked to repeat its messages") {
  using namespace causal::detail;
  const link_id to_b{1};
  const link_id to_c{2};
  const std::vector<member_state> nodes{{"b:1", true, false, to_b},
                                        {"c:1", true, false, to_c}};
  config_check check{{"e", "a", 0}, {"b:1", "c:1"}};
  config_check::changes news;
  check.update(nodes, {}, news);
  check.on_config(to_b, "b:1", {{"", "b", 1}, {"a:1", "c:1"}, "a:1"}, {}, news);
  check.on_config(to_c, "c:1", {{"", "c", 1}, {"a:1", "b:1"}, "a:1"}, {}, news);
  // If "c" leads, the notice of its singleton's instance is dropped now.
  REQUIRE_FALSE(check.index_of(to_c));
  check.on_left(to_b, news);
  news = {};
  check.update(nodes, {}, news);
  CHECK(check.index_of(to_c));
  CHECK(news.needs_config == std::vector{to_c});
}

TEST_CASE("a node's member can be replaced before its singleton has ended") {
  cluster nodes{1};
  nodes.start(0, {nodes.ports[0].address()});
  singleton_probe probe;
  // An instance that lost its lease would lose its mail too.
  election_options options;
  options.lease = 2s;
  auto old = nodes.join(0, options);
  auto handle = probe.singleton(nodes[0], old.elector);
  nodes[0].tell(handle, caf::open_atom_v);
  probe.hold.await_arrival();
  nodes[0].kill(old.elector);
  auto replacement = nodes.join(0);
  CHECK_NOTHROW(nodes[0].ask<leadership>(replacement.elector, caf::get_atom_v));
  // The end of the old instance must not take the new member with it.
  probe.hold.open();
  eventually([&] { return *probe.alive == 0; });
  CHECK(replacement.await("a").mine);
}

TEST_CASE("a leader hands over only when its singleton has ended") {
  // Once the lease has run out, the other member may lead at any rate. An
  // attempt that was so slow shows nothing, and is made again.
  auto has_looked_in_time = [] {
    cluster nodes{2};
    singleton_probe probe;
    election_options options;
    options.lease = 3s;
    auto a = nodes.join(0, options);
    auto b = nodes.join(1, options);
    auto handle = probe.singleton(nodes[0], a.elector);
    auto other = probe.singleton(nodes[1], b.elector);
    await_instance(nodes[0], handle, "b");
    nodes[0].tell(handle, caf::open_atom_v);
    probe.hold.await_arrival();
    auto began = std::chrono::steady_clock::now();
    nodes[1].tell(b.elector, causal::resign_atom_v);
    eventually([&] { return !leading_term(b.elector); });
    std::this_thread::sleep_for(200ms);
    auto is_led = leading_term(a.elector).has_value();
    auto is_in_time = std::chrono::steady_clock::now() < began + 2s;
    if (is_in_time)
      CHECK_FALSE(is_led);
    probe.hold.open();
    await_instance(nodes[1], other, "a");
    return is_in_time;
  };
  REQUIRE_NOTHROW(eventually(has_looked_in_time));
}
