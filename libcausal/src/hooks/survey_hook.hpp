#pragma once

#include "causal/detail/compat/actor_tap.hpp"

#include <atomic>

namespace causal::detail {

class actor_context;

/// An actor's part in explanations. On request, it takes an `actor_sample`:
/// what the actor has to do, and what it waits for.
class survey_hook {
public:
  /// Has `actor` add a sample to each open survey of the `survey_registry`: now
  /// if it is idle, or else before its next message. For any thread.
  static void ask(actor_context& actor);

  /// Takes the sample if one has been asked for. `next` is the message that the
  /// actor has taken from its mailbox, if any.
  void answer(actor_context& actor, const offered_message* next);

  /// Looks for the work that a cut does not count as messages: callbacks,
  /// inputs from outside, and open requests.
  static bool has_uncounted_work(actor_context& actor);

private:
  std::atomic<bool> is_asked_ = false;
};

} // namespace causal::detail
