#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "envelope/envelope.hpp"

#include <functional>
#include <map>
#include <optional>
#include <utility>

namespace causal::detail {

class actor_context;

/// Has an actor handle numbered messages in the order of their numbers. There
/// is one sequence for each ordered group that the actor is in.
///
/// A mailbox does not keep an order: threads race to fill it, and `await` and
/// `skip` hold messages back. So a message that comes early is skipped until
/// all before it have been handled.
class reorder_gate {
public:
  /// Makes the actor's gate on first use.
  static reorder_gate& of(actor_context& actor);

  /// `on_exit` is called if the actor ends while the sequence is open.
  sequence_id open(std::function<void()> on_exit);

  /// The sequence's remaining messages are dropped.
  void close(sequence_id id) { sequences_.erase(id); }

  /// Decides about the actor's current message, which is in a sequence. Runs it
  /// if it is a `task` and the next in order.
  verdict check(actor_context& actor) const;

  /// The sequence's next message has been handled.
  void advance(sequence_id id);

  void close_at_exit();

private:
  struct sequence {
    uint32_t next = 0;
    std::function<void()> on_exit;
  };

  std::map<sequence_id, sequence> sequences_;
  sequence_id last_ = sequence_id::none;
};

} // namespace causal::detail
