#pragma once

#include "causal/detail/hooks/enrollment.hpp"
#include "clock/event_clock.hpp"

#include <memory>
#include <string>
#include <vector>

namespace causal::detail {

class actor_context;

/// The states that an actor has enrolled.
class enrollment_hook {
public:
  /// Adds `x`, and returns whether a restore has loaded it.
  static bool enroll(actor_context& actor, enrollment x);

  /// The first enrolled name, or null. Changes under the registry's lock.
  const std::shared_ptr<const std::string>& name() const noexcept {
    return name_;
  }

  const std::vector<enrollment>& all() const noexcept { return all_; }

  /// Adds to `records` the states that `scope` wants, or all without one.
  void save(event_clock& clock, const cut_scope* scope,
            std::vector<state_record>& records) const;

private:
  std::shared_ptr<const std::string> name_;
  std::vector<enrollment> all_;
};

} // namespace causal::detail
