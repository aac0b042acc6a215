#pragma once

#include "core/handler_status.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace causal::detail {

/// What one actor has to do, and what it waits for, at one moment.
struct actor_sample {
  using duration = std::chrono::nanoseconds;

  struct handler {
    duration time{};
    work_key work{};

    /// Returns none unless the actor is in a handler.
    static std::optional<handler> of(const handler_status& x) noexcept {
      auto start = x.since.load();
      if (start == wall_time{})
        return std::nullopt;
      return handler{std::max<duration>(coarse_wall_time() - start, {}),
                     x.work};
    }
  };

  struct mail {
    std::string types;
    work_key work{};
    bool was_skipped = false;
    uint64_t count = 0;
  };

  struct wait {
    request_key request{};
    work_key work{};
    bool is_await = false;
    /// The actor handles no message until this response, which has not come.
    bool blocks = false;
    duration timeout = duration::max();
  };

  /// A request that lies in the mailbox, has a promise, or is being handled.
  struct held_request {
    request_key request{};
    /// Only a message to this actor can lead to the response.
    bool needs_message = false;
  };

  std::string name;
  /// The handler that it was found in.
  std::optional<handler> running;
  /// If so, it has stayed in there, and nothing else is known.
  bool is_stuck = false;
  /// Set if it waits for a thread to initialize on, to the work that is for.
  std::optional<work_key> starting;
  std::vector<mail> mailbox;
  std::vector<wait> waits;
  std::vector<held_request> held_requests;
};

} // namespace causal::detail
