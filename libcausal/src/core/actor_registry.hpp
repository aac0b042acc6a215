#pragma once

#include "core/retired_set.hpp"
#include "core/retirement_tracker.hpp"

#include <caf/actor_control_block.hpp>

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace causal::detail {

class actor_context;

/// An actor's context, and the reference that keeps it valid.
struct pinned_context {
  caf::strong_actor_ptr actor;
  actor_context* context;
};

/// An actor's place in the registry's list.
struct registry_links {
  actor_context* previous = nullptr;
  actor_context* next = nullptr;
};

/// The living causal actors of one system. It keeps none of them alive.
///
/// The `cut_coordinator` shares this lock, since an actor must be added and get
/// its colour in one step. So the functions that it calls take the `lock`.
class actor_registry {
public:
  using lock = std::unique_lock<std::mutex>;

  using predicate = std::function<bool(const actor_context&)>;

  explicit actor_registry(retirement_tracker exits)
    : exits_(std::move(exits)) {}

  /// All actors that have been launched.
  std::vector<pinned_context> everyone() const { return pin(acquire()); }

  /// Null unless the actor has enrolled a name.
  std::shared_ptr<const std::string> name_of(const actor_context& x) const;

  retired_set& retired() noexcept { return retired_; }

  lock acquire() const { return lock{mutex_}; }

  /// Changes nothing if it throws.
  void add(const lock&, actor_context& x);

  /// Returns the actors that can be retired now. The caller adds them to
  /// `retired()` after it has unlocked.
  std::optional<actor_spans> remove(const lock&, actor_context& x);

  /// Stops at the first actor for which `f` is true.
  bool any_of(const lock&, const predicate& f) const;

  /// The launched actors that `is_wanted`, or all of them without one.
  std::vector<pinned_context> pin(const lock&,
                                  const predicate& is_wanted = {}) const;

private:
  retired_set retired_;

  /// Keeps spawns from evicting the cache line that every receive reads.
  alignas(64) mutable std::mutex mutex_;
  retirement_tracker exits_;
  actor_context* first_ = nullptr;
};

} // namespace causal::detail
