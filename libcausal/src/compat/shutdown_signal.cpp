#include "compat/shutdown_signal.hpp"

#include "compat/system.hpp"

#include <unordered_map>

namespace causal::detail {

namespace {

struct system_signals {
  shutdown_signal shutting_down;
  shutdown_signal stopped;
};

struct signal_index {
  std::mutex mutex;
  std::unordered_map<caf::actor_system*, std::shared_ptr<system_signals>>
    by_system;
};

signal_index& watched_systems() {
  // Never destroyed: a static actor system shuts down after `main`.
  static auto* instance = new signal_index;
  return *instance;
}

/// Raises a system's `stopped` signal when the system's registry releases the
/// actor that owns this guard.
class stop_guard {
public:
  stop_guard(caf::actor_system& sys, std::shared_ptr<system_signals> signals)
    : sys_(&sys), signals_(std::move(signals)) {}

  stop_guard(const stop_guard&) = delete;

  stop_guard& operator=(const stop_guard&) = delete;

  ~stop_guard() {
    signals_->shutting_down.raise();
    signals_->stopped.raise();
    std::lock_guard lock{watched_systems().mutex};
    watched_systems().by_system.erase(sys_);
  }

private:
  caf::actor_system* sys_;
  std::shared_ptr<system_signals> signals_;
};

std::shared_ptr<system_signals> signals_of(caf::actor_system& sys) {
  auto& index = watched_systems();
  std::unique_lock lock{index.mutex};
  if (auto at = index.by_system.find(&sys); at != index.by_system.end())
    return at->second;
  auto signals = std::make_shared<system_signals>();
  index.by_system.emplace(&sys, signals);
  lock.unlock();
  // No message can end a relay, so it goes only with its last handle.
  auto holder = make_relay(sys, [](caf::mailbox_element&) {});
  holder->get()->attach_functor(
    [guard = std::make_shared<stop_guard>(sys, signals)] {});
  hold_until_stopped(sys, std::move(holder));
  raise_at_shutdown(sys, {signals, &signals->shutting_down});
  return signals;
}

} // namespace

void shutdown_signal::subscribe(std::function<void()> f) {
  std::unique_lock lock{mutex_};
  if (!is_raised_) {
    callbacks_.push_back(std::move(f));
    return;
  }
  lock.unlock();
  f();
}

void shutdown_signal::raise() {
  std::unique_lock lock{mutex_};
  is_raised_ = true;
  auto callbacks = std::exchange(callbacks_, {});
  lock.unlock();
  for (; !callbacks.empty(); callbacks.pop_back())
    callbacks.back()();
}

void on_shutdown(caf::actor_system& sys, std::function<void()> f) {
  signals_of(sys)->shutting_down.subscribe(std::move(f));
}

void on_stopped(caf::actor_system& sys, std::function<void()> f) {
  signals_of(sys)->stopped.subscribe(std::move(f));
}

} // namespace causal::detail
