#pragma once

#include "causal/event_observer.hpp"

#include <cstdint>
#include <utility>

namespace causal::detail {

class actor_context;

/// Tells the system's event observers of one actor's events. Each function does
/// nothing unless the hook `is_active`.
class observer_hook {
public:
  /// Tells whether the system has observers.
  bool is_active() const noexcept { return mode_ != mode::off; }

  /// The actor's first event. This activates the hook.
  void started(actor_context& actor, const stamp& spawn);

  void constructed(actor_context& actor) const;

  void enrolled(actor_context& actor, std::string_view name) const;

  /// The actor has made an envelope. If that has counted an event, the next of
  /// the following five calls tells of it. Otherwise they do nothing.
  void expect_send(bool is_event) noexcept {
    if (is_active())
      mode_ = is_event ? mode::has_untold_send : mode::on;
  }

  void spawned(actor_context& actor, const stamp& at, caf::actor_id child);

  void sent(actor_context& actor, const stamp& at,
            const caf::mailbox_element& x,
            const caf::actor_control_block* receiver);

  void sent(actor_context& actor, const stamp& at, const caf::message& x,
            const caf::actor_control_block* receiver);

  void sent_callback(actor_context& actor, const stamp& at,
                     const caf::actor_control_block* receiver);

  /// Without content, the actor has sent its state.
  void sent_to_group(actor_context& actor, const std::string& group,
                     const caf::message* content);

  /// Describes the current message for `received`. The handler may have taken
  /// the content by then.
  void describe_arrival(actor_context& actor) const;

  void received(actor_context& actor) const;

  void local(actor_context& actor, std::string_view label) const;

  void restored(actor_context& actor, const stamp& saved) const;

  void passed_cut(actor_context& actor, epoch cut) const;

  /// Has the system's shutdown wait for `exited`.
  void expect_exit(actor_context& actor) const;

  void exited(actor_context& actor, const caf::error& reason,
              bool was_expected) const;

private:
  enum class mode : uint8_t { off, on, has_untold_send };

  bool take_untold_send() noexcept {
    return is_active() && std::exchange(mode_, mode::on) != mode::on;
  }

  mode mode_ = mode::off;
};

} // namespace causal::detail
