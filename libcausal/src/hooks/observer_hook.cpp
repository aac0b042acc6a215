#include "hooks/observer_hook.hpp"

#include "causal/common/error.hpp"
#include "core/actor_context.hpp"
#include "core/service_actor.hpp"

namespace causal::detail {

namespace {

constexpr const char* callback_types = "(callback)";
constexpr const char* state_types = "(state)";

/// `std::function` keeps a reference without an allocation.
template <class F>
void tell(const actor_context& actor, const F& call) {
  actor.home().observers().tell(std::cref(call));
}

std::string text_of(const caf::mailbox_element& x) {
  return to_string(x.content());
}

std::string text_of(const caf::message& x) {
  return to_string(x);
}

template <class Message>
observed_message summary_of(const actor_context& actor, const Message& x) {
  observed_message result{types_in(actor.home().system(), x)};
  if (!actor.home().observers().wants_contents())
    return result;
  // This runs the user's `inspect` functions.
  auto failure = failure_of([&] {
    result.content = text_of(x);
    return std::string{};
  });
  if (!failure.empty())
    result.content = '(' + failure + ')';
  return result;
}

observed_message summary_of_element(const actor_context& actor,
                                    const caf::mailbox_element& x) {
  return is_callback(x) ? observed_message{callback_types}
                        : summary_of(actor, x);
}

void tell_send(const actor_context& actor, const stamp& at, observed_message x,
               const caf::actor_control_block* receiver) {
  if (receiver != nullptr)
    x.receiver = const_cast<caf::actor_control_block*>(receiver)->address();
  tell(actor, [&](event_observer& to) { to.on_send(at, x); });
}

/// What the actor calls itself, or else its C++ class if that is the user's.
std::string class_of(const caf::local_actor& x) {
  std::string own = x.name();
  if (own != "scheduled_actor" && own != "user.scheduled-actor")
    return own;
  auto type = readable_name(typeid(x));
  if (type.rfind("causal::", 0) == 0 || type.rfind("caf::", 0) == 0)
    return "actor";
  type = type.substr(0, type.find('<'));
  return type.substr(type.rfind(':') + 1);
}

} // namespace

void observer_hook::started(actor_context& actor, const stamp& spawn) {
  mode_ = actor.home().observers().fix() ? mode::on : mode::off;
  if (!is_active())
    return;
  actor.own_cold().arrival = std::make_unique<observed_message>();
  tell(actor,
       [&](event_observer& to) { to.on_start(actor.clock().now(), spawn); });
}

void observer_hook::constructed(actor_context& actor) const {
  if (!is_active())
    return;
  auto name = class_of(actor.self());
  tell(actor, [&](event_observer& to) {
    to.on_name(actor.clock().owner(), name, false);
  });
}

void observer_hook::enrolled(actor_context& actor,
                             std::string_view name) const {
  if (is_active())
    tell(actor, [&](event_observer& to) {
      to.on_name(actor.clock().owner(), name, true);
    });
}

void observer_hook::spawned(actor_context& actor, const stamp& at,
                            caf::actor_id child) {
  if (take_untold_send())
    tell(actor, [&](event_observer& to) { to.on_spawn(at, child); });
}

void observer_hook::sent(actor_context& actor, const stamp& at,
                         const caf::mailbox_element& x,
                         const caf::actor_control_block* receiver) {
  if (take_untold_send())
    tell_send(actor, at, summary_of_element(actor, x), receiver);
}

void observer_hook::sent(actor_context& actor, const stamp& at,
                         const caf::message& x,
                         const caf::actor_control_block* receiver) {
  if (take_untold_send())
    tell_send(actor, at, summary_of(actor, x), receiver);
}

void observer_hook::sent_callback(actor_context& actor, const stamp& at,
                                  const caf::actor_control_block* receiver) {
  if (take_untold_send())
    tell_send(actor, at, {callback_types}, receiver);
}

void observer_hook::sent_to_group(actor_context& actor,
                                  const std::string& group,
                                  const caf::message* content) {
  if (!take_untold_send())
    return;
  auto x = content != nullptr ? summary_of(actor, *content)
                              : observed_message{state_types};
  x.group = group;
  tell_send(actor, actor.clock().now(), std::move(x), nullptr);
}

void observer_hook::describe_arrival(actor_context& actor) const {
  if (!is_active())
    return;
  const auto& x = *actor.current();
  auto is_state = x.env.position.sequence != sequence_id::none
                  && sole_value<task>(x.element) != nullptr;
  *actor.cold().arrival = is_state ? observed_message{state_types}
                                   : summary_of_element(actor, x.element);
}

void observer_hook::received(actor_context& actor) const {
  if (is_active())
    tell(actor, [&](event_observer& to) {
      to.on_receive(actor.clock().now(), actor.current()->env.sent,
                    *actor.cold().arrival);
    });
}

void observer_hook::local(actor_context& actor, std::string_view label) const {
  if (is_active())
    tell(actor,
         [&](event_observer& to) { to.on_local(actor.clock().now(), label); });
}

void observer_hook::restored(actor_context& actor, const stamp& saved) const {
  if (is_active())
    tell(actor, [&](event_observer& to) {
      to.on_restore(actor.clock().now(), saved);
    });
}

void observer_hook::passed_cut(actor_context& actor, epoch cut) const {
  if (is_active())
    tell(actor,
         [&](event_observer& to) { to.on_cut(cut, actor.clock().now()); });
}

void observer_hook::expect_exit(actor_context& actor) const {
  if (is_active())
    actor.home().observers().expect_exit();
}

void observer_hook::exited(actor_context& actor, const caf::error& reason,
                           bool was_expected) const {
  if (!is_active())
    return;
  tell(actor,
       [&](event_observer& to) { to.on_exit(actor.clock().now(), reason); });
  if (was_expected)
    actor.home().observers().note_exit();
}

} // namespace causal::detail
