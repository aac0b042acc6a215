#pragma once

#include "clock/node_clock.hpp"
#include "common/settings.hpp"
#include "compat/requests.hpp"
#include "core/clock_meters.hpp"
#include "core/cut_coordinator.hpp"
#include "core/handler_status.hpp"
#include "core/observer_list.hpp"
#include "core/service_thread.hpp"
#include "core/shared_objects.hpp"
#include "core/timer.hpp"

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

namespace causal::detail {

class network;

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

  clock_meters& meters() noexcept { return meters_; }

  observer_list& observers() noexcept { return observers_; }

  /// Null unless the system has loaded `causal::middleman`.
  network* net() const noexcept { return net_.get(); }

  const std::shared_ptr<network>& shared_net() const noexcept { return net_; }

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

  actor_registry& actors() noexcept { return actors_; }

  cut_coordinator& cuts() noexcept { return cuts_; }

  timer_table& timers() noexcept { return timers_; }

  /// The receiver of each `timer_message`.
  const caf::strong_actor_ptr& relay() const noexcept { return relay_; }

  job_queue& thread_for(lane x) noexcept {
    if (x == lane::disk)
      return disk_thread_;
    return x == lane::control ? control_thread_ : bulk_thread_;
  }

  /// Has `service` ended when the system shuts down.
  void add_service(caf::actor_addr service);

  /// Returns the system's one `T`, which is where a service keeps its state. It
  /// is made on first use, from this runtime if it has no default constructor.
  template <class T>
  T& shared() {
    return shared_.get<T>(*this);
  }

private:
  void stop_services();

  clock_meters meters_;
  node_clock wall_clock_;
  caf::actor_system* sys_;
  origin_id origin_;
  settings config_;
  actor_registry actors_;
  cut_coordinator cuts_{actors_};
  observer_list observers_;
  timer_table timers_{cuts_};
  caf::strong_actor_ptr relay_;
  service_thread control_thread_;
  service_thread bulk_thread_;
  service_thread disk_thread_;
  bool deterministic_;

  /// Zero until first use, since CAF names the node after this is made.
  std::atomic<uint64_t> node_hash_ = 0;

  std::mutex services_mutex_;
  std::vector<caf::actor_addr> services_;
  shared_objects shared_;
  std::shared_ptr<network> net_;
  caf::error network_problem_;
};

} // namespace causal::detail
