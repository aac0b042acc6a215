#pragma once

// Random programs that use every kind of send, and write down their true event
// graph. Each message names the event of its send, and nothing else tells the
// graph.

#include <causal/all.hpp>

#include <atomic>
#include <mutex>

namespace test {

constexpr size_t cast_size = 6;

/// What the scripted actors of one process share.
struct stage {
  /// Each line is `event NAME PREVIOUS CAUSE`, with `-` for none, or else
  /// `stamp NAME BYTES...`, for each time that the stamp was seen.
  std::string journal;
  std::mutex journal_mutex;
  std::vector<caf::actor> cast;
  caf::actor round_robin;
  caf::actor broadcast;
  std::atomic<int32_t> moves_left = 0;
  /// Sends less receives.
  std::atomic<int32_t> open_work = 0;
};

/// Player N enrolls as `N`, and calls its events `N.1`, `N.2` and so on.
/// `caf::open_atom` to one of them starts all.
caf::actor spawn_player(caf::actor_system& sys, std::shared_ptr<stage> shared,
                        size_t index, uint64_t seed);

} // namespace test
