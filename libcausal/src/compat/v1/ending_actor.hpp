#pragma once

#include <caf/event_based_actor.hpp>

#include <utility>

namespace causal::detail {

/// On this line, `on_exit` comes after the down and exit messages.
class ending_actor : public caf::event_based_actor {
public:
  using caf::event_based_actor::event_based_actor;

  void run_actions() final {
    caf::event_based_actor::run_actions();
    if (!alive())
      end_once();
  }

  void on_exit() final { end_once(); }

protected:
  /// Called once, before the down and exit messages are sent.
  virtual void on_end() = 0;

  void on_unreachable() final {
    end_once();
    caf::event_based_actor::on_unreachable();
  }

private:
  void end_once() {
    if (!std::exchange(ended_, true))
      on_end();
  }

  bool ended_ = false;
};

} // namespace causal::detail
