#include "cluster.hpp"

#include "elections.hpp"

#include <sstream>
#include <stdexcept>
#include <thread>

namespace bench {

using namespace std::chrono_literals;

namespace {

constexpr auto patience = 60s;

/// The members take the times themselves, so this adds nothing to them.
constexpr auto poll_interval = 10ms;

} // namespace

cluster::cluster(std::string algorithm) : algorithm_(std::move(algorithm)) {
  for (int member = 0; member < size; ++member)
    start(member);
  await_highest();
}

void cluster::start(int member) {
  std::string peers;
  for (int other = 0; other < size; ++other)
    if (other != member)
      peers += (peers.empty() ? "" : ",") + at(other).port.address();
  at(member).follows = -1;
  at(member).child.emplace(std::vector<std::string>{
    local_nodes::own_program(), std::string{member_command}, algorithm_,
    std::to_string(member), "--causal.listen=" + at(member).port.address(),
    "--causal.peers=" + peers});
}

int cluster::await_new_leader(int former, int absent) {
  for (auto end = clock::now() + patience; clock::now() < end;) {
    wait(poll_interval);
    auto leader = at(absent == 0 ? 1 : 0).follows;
    auto agreed = leader != former && leader >= 0;
    for (int member = 0; member < size; ++member)
      agreed = agreed && (member == absent || at(member).follows == leader);
    if (agreed)
      return leader;
  }
  throw std::runtime_error{"the members of a " + algorithm_
                           + " election have found no leader in a minute"};
}

void cluster::await_highest() {
  for (auto leader = -1; leader != highest;)
    leader = await_new_leader(leader);
}

void cluster::wait(clock::duration span) {
  for (auto end = clock::now() + span; clock::now() < end; listen())
    std::this_thread::sleep_until(std::min(end, clock::now() + poll_interval));
}

void cluster::listen() {
  for (auto& x : members_) {
    while (auto line = x.child->read_line(0ms)) {
      std::string verb;
      int number = 0;
      int64_t time = 0;
      std::istringstream{*line} >> verb >> number >> time;
      if (verb == "handled") {
        handled += static_cast<size_t>(number);
      } else {
        ++changes;
        x.follows = number;
        x.since = clock::time_point{std::chrono::nanoseconds{time}};
      }
    }
  }
}

} // namespace bench
