#pragma once

#include "causal/actor/mail_cache.hpp"
#include "causal/detail/compat/actor_tap.hpp"

#include <vector>

namespace causal::detail {

/// Keeps the messages in an actor's `mail_cache`s in flight, so that cuts,
/// computations and explanations still find them.
class cache_hook {
public:
  /// Gives an envelope to `x`, which `cache` keeps in place of the actor's
  /// current message.
  static void keep_in_flight(actor_context& actor, mail_cache& cache,
                             caf::mailbox_element& x);

  /// `cache` gives up all its messages.
  static void forget(actor_context& actor, mail_cache& cache);

  void for_each_message(const mail_visitor& visit) const;

  /// The actor has ended.
  void bounce_all() const;

private:
  /// Those that have messages.
  std::vector<mail_cache*> caches_;
};

} // namespace causal::detail
