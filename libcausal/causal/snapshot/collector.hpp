#pragma once

#include "causal/actor/runtime.hpp"
#include "causal/snapshot/snapshot.hpp"

#include <atomic>
#include <optional>
#include <vector>

namespace causal::detail {

/// Takes one snapshot, a step at a time, for the actor that owns it.
class collector final : public cut_observer {
public:
  /// `owner` gets a `caf::update_atom` whenever another step is worthwhile.
  collector(runtime& home, caf::actor_addr owner)
    : home_(&home), owner_(std::move(owner)) {}

  /// Tells whether the cut has been made. Until then, another's is open.
  bool started() const noexcept { return cut_.has_value(); }

  /// Does all that is possible without waiting. Returns whether the snapshot
  /// is complete.
  bool step();

  /// Closes the cut and returns the snapshot.
  /// @pre `step` has returned true.
  caf::expected<snapshot> finish(caf::actor_system& sys);

  /// Closes the cut and says who has held it up.
  caf::error time_out(caf::timespan waited);

  void on_state(state_record&& x) override { states_.push_back(std::move(x)); }

  void on_message(message_record&& x) override {
    messages_.push_back(std::move(x));
  }

  void on_progress() override;

private:
  runtime* home_;
  caf::actor_addr owner_;
  std::optional<epoch> cut_;
  std::vector<state_record> states_;
  std::vector<message_record> messages_;
  /// Off during a step, whose own progress needs no message.
  std::atomic<bool> wants_news_ = false;
};

} // namespace causal::detail
