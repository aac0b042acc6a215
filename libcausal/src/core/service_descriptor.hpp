#pragma once

#include "common/option_entry.hpp"

#include <caf/fwd.hpp>

#include <vector>

namespace causal {

struct metrics;

} // namespace causal

namespace causal::detail {

class network;
class runtime;

/// All that the rest of the library knows of one service.
///
/// Each folder under services/ defines one, and services/list.def names them. A
/// service overrides what it needs. The functions are in the order of their
/// calls, and each is called for all services in the order of the list.
class service_descriptor {
public:
  virtual ~service_descriptor() = default;

  /// The service's options under `causal.*`. A bad value is refused for it.
  virtual std::vector<option_entry> options() const { return {}; }

  /// Called by `causal::init`, for the types that the service's messages hold.
  virtual void add_types(caf::actor_system_config&) const {}

  /// A system has got its runtime. It has no causal actors or other nodes yet.
  virtual void start(runtime&) const {}

  /// The system has loaded `causal::middleman`, which is about to start. This
  /// is where a service attaches a `node_service` to its topic.
  virtual void connect(runtime&, network&) const {}

  /// The node has its final name, and is about to call its peers. Runs on the
  /// network thread.
  virtual void go_online(runtime&) const {}

  /// Fills in the service's members of `causal::metrics`. Called on any thread.
  virtual void report(runtime&, metrics&) const {}

  /// The system's actors and service threads have ended.
  virtual void stop(runtime&) const {}
};

/// The descriptors of services/list.def.
const std::vector<const service_descriptor*>& all_services();

/// The options of all services.
std::vector<option_entry> service_options();

} // namespace causal::detail
