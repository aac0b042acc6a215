#include "services/ordering/group_member.hpp"

#include "causal/common/log.hpp"
#include "compat/elements.hpp"
#include "services/ordering/group_service.hpp"

namespace causal::detail {

group_member::group_member(actor_context& actor, group_options options,
                           std::optional<enrollment> state)
  : actor_(&actor),
    address_(actor.self().address()),
    options_(std::move(options)),
    state_(std::move(state)) {
  if (options_.member.empty())
    options_.member = actor.home().label_of(actor.name().get(), address_.id());
}

caf::error group_member::explain(const char* what, errc code,
                                 const std::string& reason) const {
  return fail(code, in_quotes(options_.member) + ' ' + what + " the group "
                      + in_quotes(options_.group) + ": " + reason);
}

bool group_member::is_own_code() const noexcept {
  return send_scope::running() == actor_;
}

caf::error group_member::check() const {
  if (!is_own_code() || actor_->has_left())
    return explain("cannot join", errc::invalid_argument,
                   "only a living actor's own code can make it a member");
  if (auto flaw = flaw_in(options_); !flaw.empty())
    return explain("cannot join", errc::invalid_argument, flaw);
  if (state_ && state_->is_local())
    return explain("cannot join", errc::invalid_argument,
                   enrollment::local_variable);
  return actor_->home().readiness();
}

void group_member::join() {
  if (auto problem = check())
    return end(std::move(problem));
  auto& home = actor_->home();
  driver_ = home.shared<group_service>().driver_for(home, options_.group);
  if (!driver_)
    return end(explain("cannot join", errc::limit_reached,
                       "this node is in "
                         + std::to_string(group_service::max_groups)
                         + " groups"));
  sequence_ = reorder_gate::of(*actor_).open(
    [self = shared_from_this()] { self->leave_driver(); });
  local_id_ = driver_->join(
    {shared_from_this(), actor_->self().ctrl(), sequence_}, state_.has_value());
}

void group_member::leave_driver() {
  if (auto driver = std::exchange(driver_, nullptr))
    driver->leave(local_id_);
}

void group_member::leave() {
  if (!is_own_code()) {
    log(log_level::error, [this] {
      return describe(explain("cannot leave", errc::invalid_argument,
                              "only the actor's own code can make it"));
    });
    return;
  }
  reorder_gate::of(*actor_).close(sequence_);
  leave_driver();
}

void group_member::end(caf::error why) {
  log(log_level::error, [&why] { return describe(why); });
  if (driver_)
    leave();
  end_ = why;
  // The library sends this, so it must not count as a send of the actor's.
  envelope blank;
  delivery_scope scope{blank, actor_->home()};
  post(actor_->self().ctrl(),
       caf::make_message(group_view{
         options_.group, 0, {}, group_status::ended, std::move(why), {}}));
}

caf::error group_member::pack(caf_payload& x) {
  auto* net = actor_->home().net();
  if (net == nullptr)
    return {};
  if (!packed_handle_) {
    auto handle = net->pack(caf::make_message(x.held.sender));
    packed_handle_ = std::make_shared<const byte_buffer>(
      handle ? std::move(*handle) : byte_buffer{});
  }
  auto bytes = net->pack(x.held.content);
  if (!bytes)
    return explain(
      "cannot send to", errc::unserializable,
      "a message of " + types_in(actor_->home().system(), x.held.content)
        + " cannot be serialized (" + describe(bytes.error()) + ')');
  x.packed_sender = packed_handle_;
  x.packed = std::move(*bytes);
  return {};
}

caf::error group_member::send(const std::string* to, caf::message content) {
  if (!is_own_code())
    return explain("cannot send to", errc::invalid_argument,
                   "only that actor's own code can use its ordered_group");
  if (!driver_)
    return end_ ? end_
                : explain("cannot send to", errc::stopped, "it has left");
  auto payload = std::make_shared<caf_payload>();
  payload->held = {actor_->self().ctrl(), std::move(content), {}, {}};
  if (auto problem = pack(*payload))
    return problem;
  return driver_->send(*this, local_id_, to, payload, *actor_);
}

void group_member::provide_state(state_request request) {
  auto payload = std::make_shared<caf_payload>();
  payload->env = actor_->emit();
  actor_->observers().sent_to_group(*actor_, options_.group, nullptr);
  auto saved = state_->save({});
  payload->failure = std::move(saved.failure);
  payload->put_state(std::move(saved.state), actor_->home().net());
  driver_->provide_state(request, std::move(payload));
}

void group_member::take_state(const caf_payload& x) {
  auto refuse = [this](errc code, const std::string& reason) {
    end(explain("cannot catch up with", code, reason));
  };
  auto saved
    = x.failure.empty() && x.bare_state
        ? x.state(actor_->home().net())
        : caf::expected<saved_state>{fail(errc::unserializable, x.failure)};
  if (!saved)
    return refuse(errc::unserializable,
                  "another member's state cannot be passed on: "
                    + describe(saved.error()));
  if (state_->check(*saved) || state_->load(*saved))
    refuse(errc::type_mismatch,
           "the group's state is a " + saved->type
             + ", and this member's has another type or other fields");
}

} // namespace causal::detail
