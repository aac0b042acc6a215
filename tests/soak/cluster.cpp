#include "soak/cluster.hpp"

#include <csignal>
#include <cstdlib>
#include <thread>

namespace soak {

namespace {

constexpr auto reading_interval = 25ms;

/// A longer wait between two readings is the machine's fault.
constexpr std::chrono::nanoseconds longest_interval = 250ms;

std::string as_option(std::chrono::milliseconds x) {
  return std::to_string(x.count()) + "ms";
}

} // namespace

cluster::cluster(history& record, const std::string& journal)
  : record_(record) {
  if (!journal.empty())
    if (journal_.open(journal); !journal_)
      throw std::runtime_error{"cannot write " + journal};
  // The allocator would count what its threads have cached as in use.
  setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0", 1);
  std::string peers;
  for (auto x : all_slots)
    peers += (peers.empty() ? "" : ",") + slots_[x].port.address();
  options_ = {"--causal.peers=" + peers, "--causal.horizon=1000",
              "--causal.heartbeat-interval=" + as_option(heartbeat_interval),
              "--causal.node-timeout=" + as_option(node_timeout)};
  if (record.clock == clock_mode::lamport)
    options_.emplace_back("--causal.clock=lamport");
  for (auto x : all_slots)
    start(x);
}

void cluster::start(slot x) {
  auto& own = slots_.at(x);
  std::string letter{static_cast<char>(x)};
  own.who = {letter + std::to_string(++own.starts)};
  record_.startups[own.who].begin = now();
  auto command = options_;
  command.insert(command.begin(),
                 {CAUSAL_SOAK_NODE, own.who.name, folder_.file(letter),
                  "--causal.listen=" + own.port.address()});
  note(own, "starts");
  own.process.emplace(std::move(command));
}

void cluster::kill(slot x) {
  auto& own = slots_.at(x);
  if (!own.process)
    return;
  note(own, "dies");
  own.process->signal(SIGKILL);
  auto status = own.process->wait();
  auto& ready = record_.startups.at(own.who).end;
  ready = std::min(ready, now());
  read_reports(own);
  own.process.reset();
  if (status != 128 + SIGKILL)
    throw violation{own.who.name + " has ended by itself, with status "
                    + std::to_string(status)};
}

void cluster::pause(slot x) {
  if (auto& own = slots_.at(x); own.process) {
    note(own, "pauses");
    own.process->signal(SIGSTOP);
  }
}

void cluster::resume(slot x) {
  if (auto& own = slots_.at(x); own.process) {
    note(own, "resumes");
    own.process->thaw();
  }
}

void cluster::run_for(std::chrono::nanoseconds span) {
  for (auto end = age_ + span; age_ < end;) {
    auto before = now();
    std::this_thread::sleep_for(reading_interval);
    for (auto& [which, x] : slots_) {
      read_reports(x);
      if (x.process && x.process->has_ended()) {
        kill(which);
        throw violation{x.who.name + " has been killed from outside"};
      }
    }
    age_ += std::min(now() - before, longest_interval);
  }
}

void cluster::stop() {
  for (auto x : all_slots)
    kill(x);
}

std::set<incarnation> cluster::living() const {
  std::set<incarnation> result;
  for (const auto& [which, x] : slots_)
    if (x.process)
      result.insert(x.who);
  return result;
}

void cluster::read_reports(slot_state& x) {
  if (!x.process)
    return;
  while (auto line = x.process->read_line(0ms)) {
    journal_ << x.who.name << ' ' << *line << '\n';
    record_.add(x.who, *line);
  }
}

void cluster::note(const slot_state& x, const char* action) {
  journal_ << x.who.name << ' ' << action << ' ' << to_string(now())
           << std::endl;
}

} // namespace soak
