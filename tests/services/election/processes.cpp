// Elections among real processes, which are killed, frozen and cut off.
//
// They are judged by the machine's steady clock, which they all share: each
// must have stopped saying "I lead" before the first of a greater term says so.

#include "support/node.hpp"
#include "support/private_network.hpp"
#include "support/scratch.hpp"

#include <csignal>
#include <map>
#include <set>
#include <sstream>

using namespace test;
using local_nodes::process;

namespace {

using command = std::vector<std::string>;

std::string others(const std::vector<std::string>& addresses, size_t own) {
  std::string result;
  for (size_t i = 0; i < addresses.size(); ++i)
    if (i != own)
      result += (result.empty() ? "" : ",") + addresses[i];
  return result;
}

/// Member `i` has the priority `i`.
class cluster {
public:
  /// Runs on loopback, unless it is given a network.
  cluster(size_t size, std::string algorithm, bool state_files,
          const private_network* net = nullptr)
    : algorithm_(std::move(algorithm)),
      state_files_(state_files),
      net_(net),
      ports_(net != nullptr ? 0 : size),
      members_(size) {
    for (size_t i = 0; i < size; ++i)
      addresses_.push_back(net != nullptr
                             ? private_network::address_of(i) + ":4000"
                             : ports_[i].address());
    for (size_t i = 0; i < size; ++i)
      start(i);
  }

  void start(size_t i) {
    auto words = net_ != nullptr ? net_->on(i) : command{};
    auto priority = std::to_string(i);
    words.insert(words.end(), {CAUSAL_ELECTOR_PROGRAM, algorithm_, priority,
                               state_files_ ? folder_.file(priority) : "",
                               "--causal.listen=" + addresses_[i],
                               "--causal.peers=" + others(addresses_, i)});
    members_[i].child.emplace(words);
  }

  void kill(size_t i) {
    members_[i].child->freeze();
    listen();
    members_[i].child.reset();
    members_[i].heard = 0;
  }

  const process& operator[](size_t i) const { return *members_[i].child; }

  /// Waits until `leader` acts in the greatest term so far, and `followers`
  /// know. Returns the term.
  uint64_t await_leader(size_t leader, const std::vector<size_t>& followers) {
    auto since = std::chrono::steady_clock::now().time_since_epoch() / 1ns;
    eventually([&] {
      listen();
      if (leaderships_.empty())
        return false;
      auto term = leaderships_.rbegin()->first;
      const auto& latest = leaderships_.rbegin()->second;
      return latest.member == leader && latest.last_asked > since
             && members_[leader].heard == term
             && std::all_of(followers.begin(), followers.end(), [&](size_t i) {
                  return members_[i].heard == term;
                });
    });
    return leaderships_.rbegin()->first;
  }

  /// Waits until the subscriber of `member` is told that `term` is over.
  void await_deposal(size_t member, uint64_t term) {
    eventually([&] {
      listen();
      return members_[member].heard != term;
    });
  }

  /// Lets `span` pass. Returns the terms in which any of `side` has acted.
  std::set<uint64_t> watch(const std::vector<size_t>& side,
                           std::chrono::seconds span) {
    auto start = std::chrono::steady_clock::now();
    eventually([&] {
      listen();
      return std::chrono::steady_clock::now() > start + span;
    });
    std::set<uint64_t> result;
    for (const auto& [term, x] : leaderships_)
      if (x.last_asked > start.time_since_epoch() / 1ns
          && std::count(side.begin(), side.end(), x.member) != 0)
        result.insert(term);
    return result;
  }

  /// Checks all that the members have said so far.
  void check_safety() {
    listen();
    int64_t previous = 0;
    for (const auto& [term, x] : leaderships_) {
      CAPTURE(term, x.member);
      CHECK(x.first_answered > previous);
      previous = std::max(previous, x.last_asked);
    }
  }

private:
  struct member {
    std::optional<process> child;
    uint64_t heard = 0;
  };

  /// It had begun by `first_answered`, and had not ended at `last_asked`.
  struct leadership_span {
    size_t member;
    int64_t first_answered;
    int64_t last_asked;
  };

  void listen() {
    for (size_t i = 0; i < members_.size(); ++i)
      while (auto line = members_[i].child ? members_[i].child->read_line(0ms)
                                           : std::nullopt)
        note(i, std::istringstream{*line});
  }

  void note(size_t i, std::istringstream line) {
    std::string verb;
    uint64_t term = 0;
    int64_t asked = 0;
    int64_t answered = 0;
    line >> verb >> term;
    if (verb == "hears") {
      members_[i].heard = term;
    } else if (verb == "acts" && line >> asked >> answered) {
      auto& x = leaderships_.try_emplace(term, leadership_span{i, answered, 0})
                  .first->second;
      x.last_asked = asked;
      if (x.member != i)
        FAIL("term " << term << " has two leaders");
    } else {
      FAIL("a member says: " << line.str());
    }
  }

  std::string algorithm_;
  bool state_files_;
  const private_network* net_;
  scratch folder_;
  std::vector<reserved_port> ports_;
  std::vector<std::string> addresses_;
  std::vector<member> members_;
  std::map<uint64_t, leadership_span> leaderships_;
};

} // namespace

TEST_CASE(
  "processes that are killed, frozen and restarted never lead at once") {
  auto [algorithm, state_files]
    = GENERATE(table<std::string, bool>({{"bully", true}, {"ring", false}}));
  CAPTURE(algorithm);
  cluster members{5, algorithm, state_files};
  auto term = members.await_leader(4, {0, 1, 2, 3});
  auto expect_new_leader = [&](size_t leader, const std::vector<size_t>& rest) {
    auto next = members.await_leader(leader, rest);
    CHECK(next > term);
    return std::exchange(term, next);
  };

  // The old leader restarts just after the failover.
  members.kill(4);
  expect_new_leader(3, {0, 1, 2});
  members.start(4);
  expect_new_leader(4, {0, 1, 2, 3});

  members[4].freeze();
  auto slept_through = expect_new_leader(3, {0, 1, 2});
  members[4].thaw();
  members.await_deposal(4, slept_through);
  expect_new_leader(4, {0, 1, 2, 3});

  // The leader and its successor leave together.
  members[3].freeze();
  members.kill(4);
  expect_new_leader(2, {0, 1});

  // All restart, and only a bare majority comes back.
  for (size_t i = 0; i < 4; ++i)
    members.kill(i);
  for (size_t i : {0U, 1U, 4U})
    members.start(i);
  expect_new_leader(4, {0, 1});

  // The leader loses its majority without being touched itself.
  members[0].freeze();
  members.await_deposal(4, term);
  members[0].thaw();
  expect_new_leader(4, {0, 1});
  members.check_safety();
}

TEST_CASE("processes that a firewall separates never lead at once", "[.long]") {
  auto algorithm = GENERATE(as<std::string>{}, "bully", "ring");
  // The longer one outlasts the connections.
  auto outage = GENERATE(2s, 8s);
  CAPTURE(algorithm, outage.count());
  private_network net{5};
  cluster members{5, algorithm, true, &net};
  auto term = members.await_leader(4, {0, 1, 2, 3});
  auto heal = [&] {
    net.heal();
    auto next = members.await_leader(4, {0, 1, 2, 3});
    CHECK(next > std::exchange(term, next));
  };

  // The leader and its successor are in the minority.
  for (size_t inside : {3U, 4U})
    for (size_t outside : {0U, 1U, 2U})
      net.cut(inside, outside);
  members.await_deposal(4, term);
  members.await_leader(2, {0, 1});
  CHECK(members.watch({3, 4}, outage).empty());
  heal();

  // The leader hears nobody, though its own packets get out.
  for (size_t other = 0; other < 4; ++other)
    net.block(other, 4);
  members.await_deposal(4, term);
  members.await_leader(3, {0, 1, 2});
  CHECK(members.watch({4}, outage).empty());
  heal();

  // The leader reaches only one member, which reaches all.
  for (size_t other = 1; other < 4; ++other)
    net.cut(other, 4);
  members.await_deposal(4, term);
  members.await_leader(3, {0, 1, 2});
  CHECK(members.watch({4}, outage).empty());
  heal();

  // No side has a majority.
  for (size_t x = 0; x < 5; ++x)
    for (size_t y = 0; y < x; ++y)
      if (x / 2 != y / 2)
        net.cut(x, y);
  members.await_deposal(4, term);
  members.watch({}, 2s);
  CHECK(members.watch({0, 1, 2, 3, 4}, outage).empty());
  heal();
  members.check_safety();
}

TEST_CASE(
  "two processes that a firewall separates have no leader until it opens",
  "[.long]") {
  auto algorithm = GENERATE(as<std::string>{}, "bully", "ring");
  private_network net{2};
  cluster members{2, algorithm, false, &net};
  auto term = members.await_leader(1, {0});
  net.cut(0, 1);
  members.await_deposal(1, term);
  members.watch({}, 2s);
  CHECK(members.watch({0, 1}, 8s).empty());
  net.heal();
  CHECK(members.await_leader(1, {0}) > term);
  members.check_safety();
}

#ifdef CAUSAL_LEADER_PROGRAM

TEST_CASE("leader prints a line of JSON for each change of its own role") {
  std::array<reserved_port, 2> ports;
  auto member = [&](size_t i) {
    return process{
      {CAUSAL_LEADER_PROGRAM, "--port=" + std::to_string(ports[i].number()),
       "--peers=" + ports[1 - i].address(), "--priority=" + std::to_string(i),
       "--algorithm=ring", "--json"}};
  };
  auto low = member(0);
  auto high = member(1);
  auto elected = high.read_line(patience).value_or("");
  std::string start = R"({"event":"elected","term":)";
  REQUIRE_THAT(elected, Catch::StartsWith(start) && Catch::EndsWith("}"));
  auto term = std::to_string(std::stoull(elected.substr(start.size())));
  CHECK(elected == start + term + '}');
  SECTION("when it loses its majority") {
    low.kill();
  }
  SECTION("when it resigns") {
    high.signal(SIGUSR1);
  }
  SECTION("when it is told to end") {
    high.signal(SIGTERM);
    CHECK(high.wait() == 0);
  }
  CHECK(high.read_line(patience).value_or("")
        == R"({"event":"deposed","term":)" + term + '}');
}

TEST_CASE("leader ends with an error if it cannot take part") {
  reserved_port port;
  auto flaw = GENERATE(as<std::string>{}, "--peers=nowhere", "--state-file=/");
  process member{
    {CAUSAL_LEADER_PROGRAM, "--port=" + std::to_string(port.number()), flaw}};
  CHECK_FALSE(member.read_line(patience));
  CHECK(member.wait() == 1);
}

#endif
