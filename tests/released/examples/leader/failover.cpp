#include "failover.hpp"

#include <local_nodes/process.hpp>
#include <local_nodes/reserved_port.hpp>

#include <array>
#include <cstdio>
#include <stdexcept>

namespace leader {

namespace {

using namespace std::chrono_literals;
using clock = std::chrono::steady_clock;

constexpr size_t size = 3;

constexpr auto patience = 60s;

/// Member `i` has the priority `i`, counting from one.
class cluster {
public:
  explicit cluster(std::string algorithm) : algorithm_(std::move(algorithm)) {}

  void start(size_t member) {
    std::string peers;
    for (size_t other = 1; other <= size; ++other)
      if (other != member)
        peers += (peers.empty() ? "" : ",") + ports_[other - 1].address();
    leads_[member - 1] = false;
    members_[member - 1].emplace(std::vector<std::string>{
      local_nodes::own_program(),
      "--port=" + std::to_string(ports_[member - 1].number()),
      "--peers=" + peers, "--priority=" + std::to_string(member),
      "--algorithm=" + algorithm_});
  }

  local_nodes::process& operator[](size_t member) {
    return *members_[member - 1];
  }

  /// Says what is done next, and starts the stopwatch.
  void announce(const char* step) {
    std::printf("\n%s\n", step);
    began_ = clock::now();
  }

  /// Prints what the members say, until `member` leads, or does not.
  void await(size_t member, bool leads) {
    while (leads_[member - 1] != leads) {
      if (clock::now() > began_ + patience)
        throw std::runtime_error{"member " + std::to_string(member)
                                 + " has not changed its role in a minute"};
      for (size_t i = 0; i < size; ++i)
        if (auto line = members_[i]->read_line(1ms))
          report(i, *line);
    }
  }

private:
  void report(size_t index, const std::string& line) {
    leads_[index] = line.rfind("elected", 0) == 0;
    std::printf("  %5lld ms  member %zu is %s\n",
                static_cast<long long>((clock::now() - began_) / 1ms),
                index + 1, line.c_str());
    std::fflush(stdout);
  }

  std::string algorithm_;
  std::array<local_nodes::reserved_port, size> ports_;
  std::array<std::optional<local_nodes::process>, size> members_;
  std::array<bool, size> leads_{};
  clock::time_point began_;
};

void tell_story(cluster& members) {
  members.announce("Three processes start, with the priorities 1, 2 and 3.");
  for (size_t member = size; member > 0; --member)
    members.start(member);
  members.await(3, true);
  members.await(2, false);

  members.announce("The leader is killed.");
  members[3].kill();
  members.await(2, true);

  members.announce(
    "It starts again, and takes over once it has proved steady.");
  members.start(3);
  members.await(2, false);
  members.await(3, true);

  members.announce("The leader is frozen.");
  members[3].freeze();
  members.await(2, true);

  members.announce("It wakes up, and finds that its lease has run out.");
  members[3].thaw();
  members.await(3, false);
}

} // namespace

std::string show_failover(const std::string& algorithm) {
  try {
    cluster members{algorithm};
    tell_story(members);
    return {};
  } catch (const std::runtime_error& failure) {
    return failure.what();
  }
}

} // namespace leader
