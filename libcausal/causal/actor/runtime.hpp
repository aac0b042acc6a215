#pragma once

#include "causal/actor/roster.hpp"
#include "causal/actor/service_thread.hpp"
#include "causal/actor/timer.hpp"
#include "causal/clock/node_clock.hpp"
#include "causal/common/settings.hpp"
#include "causal/compat/requests.hpp"
#include "causal/trace/meter_board.hpp"
#include "causal/trace/recorder.hpp"

#include <map>
#include <memory>
#include <mutex>
#include <typeindex>
#include <vector>

namespace causal::detail {

class network;
class state_offer;

/// Which thread a service runs on. Saving large states must not hold up the
/// services that are expected to react at once, and the disk must hold up
/// nothing.
enum class lane { control, bulk, disk };

/// What the library keeps for one actor system. Made on first use, and shared
/// by the system's causal actors, timers and services. Thread-safe.
class runtime : public std::enable_shared_from_this<runtime> {
public:
  /// Use `of`.
  explicit runtime(caf::actor_system& sys);

  static std::shared_ptr<runtime> of(caf::actor_system& sys);

  const settings& config() const noexcept { return config_; }

  /// Says why the services cannot work in this system, if so.
  caf::error readiness() const;

  /// The same, for what makes no sense without other nodes.
  caf::error network_readiness() const;

  caf::actor_system& system() const noexcept { return *sys_; }

  origin_id origin() const noexcept { return origin_; }

  node_clock& wall_clock() noexcept { return wall_clock_; }

  meter_board& meters() noexcept { return meters_; }

  /// Null unless `causal.trace.file` names a file that can be written.
  recorder* tracer() const noexcept { return tracer_.get(); }

  /// Null unless the system has loaded `causal::middleman`.
  network* net() const noexcept { return net_.get(); }

  /// These two are called while the system starts.
  void set_network(std::shared_ptr<network> x) { net_ = std::move(x); }

  void set_network_problem(caf::error x) { network_problem_ = std::move(x); }

  actor_uid uid_of(const caf::abstract_actor& x) const noexcept {
    return {origin_, x.id()};
  }

  /// Names a request alike on all nodes.
  request_key key_of(const caf::actor_control_block& requester, request_id id);

  /// An actor's `name` unless that is null, and else its ID and node.
  std::string label_of(const std::string* name, caf::actor_id id) const;

  roster& actors() noexcept { return actors_; }

  graveyard& long_gone() noexcept { return long_gone_; }

  timer_table& timers() noexcept { return timers_; }

  /// The receiver of timer parcels.
  const caf::strong_actor_ptr& relay() const noexcept { return relay_; }

  job_queue& thread_for(lane x) noexcept {
    if (x == lane::disk)
      return disk_thread_;
    return x == lane::control ? control_thread_ : bulk_thread_;
  }

  /// Null unless a restore is under way.
  std::shared_ptr<state_offer> offer() const;

  /// Tells whether a restore has begun, and none has succeeded since.
  bool is_restoring() const noexcept { return is_restoring_; }

  void set_offer(std::shared_ptr<state_offer> x, bool is_restoring);

  /// Has `service` ended when the system shuts down.
  void add_service(caf::actor_addr service);

  /// Returns the system's one `T`, which the actors of a service share.
  template <class T>
  T& shared() {
    std::lock_guard lock{mutex_};
    auto& slot = shared_[typeid(T)];
    if (!slot)
      slot = std::make_shared<T>();
    return *static_cast<T*>(slot.get());
  }

private:
  void stop_services();

  graveyard long_gone_;
  meter_board meters_;
  node_clock wall_clock_;
  caf::actor_system* sys_;
  origin_id origin_;
  settings config_;
  roster actors_;
  std::unique_ptr<recorder> tracer_;
  timer_table timers_{actors_};
  caf::strong_actor_ptr relay_;
  service_thread control_thread_;
  service_thread bulk_thread_;
  service_thread disk_thread_;
  bool deterministic_;
  std::atomic<bool> is_restoring_ = false;
  /// Zero until first use, since CAF names the node after this is made.
  std::atomic<uint64_t> node_hash_ = 0;
  mutable std::mutex mutex_;
  std::shared_ptr<state_offer> offer_;
  std::vector<caf::actor_addr> services_;
  std::map<std::type_index, std::shared_ptr<void>> shared_;
  std::shared_ptr<network> net_;
  caf::error network_problem_;
};

} // namespace causal::detail
