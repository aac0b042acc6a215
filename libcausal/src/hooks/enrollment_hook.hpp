#pragma once

#include "causal/detail/hooks/enrollment.hpp"

#include <atomic>
#include <memory>
#include <string>
#include <vector>

namespace causal::detail {

/// A `cow` is serialized while its actor runs on, so what it does not own would
/// be from after the cut.
constexpr const char* cow_with_outside_parts
  = "it is a causal::cow whose inspect function calls a getter, follows a "
    "pointer, or is not a template, and so may read what has changed since the "
    "cut; inspect only members, or enroll it without the cow";

class actor_context;

/// The states that an actor has enrolled.
///
/// A state's record serves the next snapshot too if the state cannot have
/// changed: the actor has not run, the state is a member of the actor, and the
/// `ownership_check` has passed it. Only snapshots keep a record alive, so this
/// costs no memory once the application has let go of them.
class enrollment_hook {
public:
  /// Adds `x`, and returns whether a restore has loaded it.
  static bool enroll(actor_context& actor, enrollment x);

  /// The first enrolled name, or null. Changes under the registry's lock.
  const std::shared_ptr<const std::string>& name() const noexcept {
    return name_;
  }

  /// Returns null unless a state has that name.
  const enrollment* find(const std::string& name) const noexcept;

  /// Adds to `records` the states that `scope` wants, or all without one. If
  /// the actor `is_running`, it may change them right afterwards.
  static void save(actor_context& actor, bool is_running,
                   const cut_scope* scope, std::vector<record_ptr>& records);

  /// Has the processor fetch what `save` reads first. For any thread.
  void prefetch() const noexcept;

private:
  struct entry {
    /// From when the actor was last idle at a cut.
    std::weak_ptr<shared_record> latest;
    enrollment state;
  };

  std::shared_ptr<const std::string> name_;
  std::vector<entry> all_;
  /// Only for `prefetch`, which has no lock. These may dangle.
  std::atomic<const entry*> first_entry_ = nullptr;
  std::atomic<const shared_record*> last_record_ = nullptr;
};

} // namespace causal::detail
