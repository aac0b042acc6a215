#pragma once

#include <caf/event_based_actor.hpp>

namespace causal::detail {

class ending_actor : public caf::event_based_actor {
public:
  using caf::event_based_actor::event_based_actor;

  void on_exit() final { on_end(); }

protected:
  /// Called once, before the down and exit messages are sent.
  virtual void on_end() = 0;
};

} // namespace causal::detail
