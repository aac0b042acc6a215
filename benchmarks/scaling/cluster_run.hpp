#pragma once

// Runs a workload on several nodes, each in a process of its own.

#include "../isolated.hpp"
#include "../site.hpp"
#include "scaling.hpp"

#include <causal/detail/compat/mail.hpp>

namespace bench {

/// Starts a system that lasts until the process ends.
inline caf::actor_system& start_system(const setup& common, variant x,
                                       bool has_network) {
  auto& cfg = *new caf::actor_system_config;
  common.configure(cfg, x, has_network);
  return *new caf::actor_system{cfg};
}

inline double megabytes(int64_t bytes) {
  return static_cast<double>(bytes) / 1e6;
}

template <class F>
seconds time_of(F f) {
  auto start = std::chrono::steady_clock::now();
  f();
  return std::chrono::steady_clock::now() - start;
}

/// What a process has used so far.
struct usage {
  static usage now() { return {cpu_time(), bench::peak_bytes()}; }

  seconds cpu;
  int64_t peak_bytes;
};

/// Another process, which publishes one actor.
class server_process {
public:
  /// `spawn` returns the actor. Like a `twin`, this must be made before the
  /// process has a system of its own.
  template <class F>
  server_process(const setup& common, variant x, F spawn)
    : process_([&](twin& parent) {
        auto& sys = start_system(common, x, true);
        caf::actor published = spawn(sys);
        parent.send(
          require(sys.middleman().publish(published, 0, "127.0.0.1")));
        while (parent.receive<bool>())
          parent.send(usage::now());
      }),
      port_(process_.receive<uint16_t>()) {}

  server_process(const server_process&) = delete;

  server_process& operator=(const server_process&) = delete;

  ~server_process() { process_.send(false); }

  caf::actor connect(caf::actor_system& sys) const {
    return require(sys.middleman().remote_actor("127.0.0.1", port_));
  }

  usage used() {
    process_.send(true);
    return process_.receive<usage>();
  }

private:
  twin process_;
  uint16_t port_;
};

} // namespace bench
