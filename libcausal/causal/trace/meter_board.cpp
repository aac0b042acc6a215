#include "causal/trace/meter_board.hpp"

#include "causal/common/log.hpp"

namespace causal::detail {

namespace {

constexpr auto counter = metric_kind::counter;
constexpr auto gauge = metric_kind::gauge;

} // namespace

void meter::raise_to(int64_t value) {
  for (auto last = value_.load(); last < value;)
    if (value_.compare_exchange_weak(last, value))
      return pass_on(value - last);
}

meter_board::meter_board(caf::actor_system& sys)
  : snapshots_taken(sys, {counter, "snapshots-taken", "Complete snapshots."}),
    snapshots_failed(sys, {counter, "snapshots-failed", "Failed snapshots."}),
    snapshot_time(sys, {counter, "snapshot-time",
                        "The time that complete snapshots took.", true}),
    leaders_elected(sys, {counter, "leaders-elected",
                          "New leaders that members have learned of."}),
    election_time(sys, {counter, "election-time",
                        "The time that members waited for those.", true}),
    computations_open(
      sys, {gauge, "computations-open", "Computations whose end is awaited."}),
    computations_finished(sys, {counter, "computations-finished",
                                "Computations that were reported over."}),
    computations_failed(sys, {counter, "computations-failed",
                              "Computations that were given up."}),
    computation_time(sys, {counter, "computation-time",
                           "The time that finished computations took.", true}),
    messages_held_back(sys, {gauge, "messages-held-back",
                             "Messages of ordered groups that wait here."}),
    sends_refused(sys, {counter, "sends-refused",
                        "Sends to ordered groups that met a limit."}),
    vector_size(sys, {gauge, "vector-size",
                      "Entries of the latest vector that was sampled."}),
    largest_vector(sys, {gauge, "largest-vector",
                         "Entries of the largest vector that was sampled."}),
    clock_offset(sys, {gauge, "clock-offset",
                       "The latest offset to the reference clock.", true}),
    stamps_ahead(sys, {counter, "stamps-ahead",
                       "Stamps further ahead than causal.max-offset."}) {}

void meter_board::sample_vector(const stamp& x, wall_time now) {
  using namespace std::chrono_literals;
  if (!wants_vector(now))
    return;
  next_sample_ = now + 10ms;
  auto size = static_cast<int64_t>(x.vector().entries().size());
  // This keeps the counting to about a thousandth of one core.
  next_sample_ = now + 10ms + size * 10us;
  vector_size.set(size);
  largest_vector.raise_to(size);
  if (size > large_vector && !has_warned_.exchange(true))
    log(log_level::warning, [&] {
      return "the vector of actor " + to_string(x.actor()) + " has "
             + std::to_string(size)
             + " entries, which makes messages slow and large; unless you "
               "compare stamps, set causal.clock=lamport";
    });
}

} // namespace causal::detail
