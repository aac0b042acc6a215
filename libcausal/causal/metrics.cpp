#include "causal/metrics.hpp"

#include "causal/actor/runtime.hpp"

namespace causal {

metrics metrics_of(caf::actor_system& sys) {
  auto home = detail::runtime::of(sys);
  const auto& board = home->meters();
  metrics x;
  x.snapshots_taken = board.snapshots_taken.count();
  x.snapshot_time = board.snapshot_time.time();
  x.snapshots_failed = board.snapshots_failed.count();
  x.leaders_elected = board.leaders_elected.count();
  x.election_time = board.election_time.time();
  x.computations_open = board.computations_open.count();
  x.computations_finished = board.computations_finished.count();
  x.computation_time = board.computation_time.time();
  x.computations_failed = board.computations_failed.count();
  x.messages_held_back = board.messages_held_back.count();
  x.sends_refused = board.sends_refused.count();
  x.vector_size = board.vector_size.count();
  x.largest_vector = board.largest_vector.count();
  x.clock_offset = board.clock_offset.time();
  x.stamps_ahead = board.stamps_ahead.count();
  return x;
}

} // namespace causal
