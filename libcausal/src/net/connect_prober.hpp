#pragma once

#include "common/endpoint.hpp"

#include <chrono>
#include <condition_variable>
#include <functional>
#include <future>
#include <list>
#include <mutex>

namespace causal::detail {

/// Finds out whether a port answers, before CAF is asked to connect to it.
///
/// CAF's connect blocks, for minutes if a host has vanished. That would hold up
/// the connections to all other peers, and the shutdown.
class connect_prober {
public:
  /// Gets why the port does not answer, or an empty string.
  using callback = std::function<void(std::string)>;

  /// Gives up on the probes that are under way.
  ~connect_prober();

  /// Tries the port after `delay`, and calls `done` on another thread.
  void probe(endpoint address, std::chrono::nanoseconds delay, callback done);

private:
  /// Returns false if the object is being destroyed.
  bool pause(std::chrono::nanoseconds time);

  std::string try_port(const endpoint& address);

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  /// One thread for each probe, since name resolution blocks: on a shared
  /// `executor`, one peer would hold up the others.
  std::list<std::future<void>> probes_;
};

} // namespace causal::detail
