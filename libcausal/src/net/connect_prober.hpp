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
/// the calls to all other peers, and the shutdown.
class connect_prober {
public:
  /// Gets why the port does not answer, or an empty string.
  using callback = std::function<void(std::string)>;

  /// Gives up on the knocks that are under way.
  ~connect_prober();

  /// Calls `done` on another thread.
  void knock(endpoint address, std::chrono::nanoseconds delay, callback done);

private:
  /// Returns false if the object is being destroyed.
  bool pause(std::chrono::nanoseconds time);

  std::string try_port(const endpoint& address);

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  /// One thread for each peer that is being called.
  std::list<std::future<void>> knocks_;
};

} // namespace causal::detail
