#include "net/proxy.hpp"

#include "causal/common/error.hpp"
#include "compat/io.hpp"
#include "core/actor_context.hpp"
#include "core/service_actor.hpp"

namespace causal::detail {

namespace {

/// Tells whether `x` is CAF's answer to a link that has come for an actor in
/// the midst of its exit. CAF then holds the proxy's lock, and would deadlock.
bool answers_late_link(const caf::mailbox_element& x,
                       const caf::exit_msg& exit) {
  auto source = caf::actor_cast<caf::strong_actor_ptr>(exit.source);
  return proxy::last_hop != nullptr && send_scope::running() == nullptr
         && !x.sender && source && remote_actor::of(source) == nullptr
         && has_ended(*source->get());
}

} // namespace

outgoing_message::~outgoing_message() {
  home->cuts().write_off(env);
}

enqueue_result proxy::enqueue(caf::mailbox_element_ptr x,
                              run_context* context) {
  const auto* exit = sole_value<caf::exit_msg>(*x);
  // The notification of that exit will end the link on the other node.
  if (exit != nullptr && answers_late_link(*x, *exit))
    return static_cast<enqueue_result>(false);
  auto env = is_plain_traffic(*x) ? envelope{}
                                  : actor_context::seal_for(*home_, *x, ctrl());
  channel_hook::resolve(env, ctrl());
  request_tracker::note_handover(*x, *ctrl());
  if (env.sent.empty() && !env.share)
    return caf::forwarding_actor_proxy::enqueue(std::move(x), context);
  auto outgoing = std::make_shared<outgoing_message>(home_, std::move(env));
  if (has_ended(*this)) {
    report_loss(outgoing->env.share);
    discard(outgoing->env, *x);
    return caf::forwarding_actor_proxy::enqueue(std::move(x), context);
  }
  if (exit != nullptr)
    unlink_from(exit->source);
  outgoing->receiver = ctrl();
  outgoing->content = take_content(*x);
  outgoing->element = std::move(x);
  run_in(broker_, [to = gateway_, outgoing = std::move(outgoing)] {
    to->send(*outgoing);
  });
  return static_cast<enqueue_result>(true);
}

void proxy::discard(envelope& env, const caf::mailbox_element& x) {
  home_->cuts().drop(env, ended_after_, [&] {
    message_record record{env, home_->uid_of(*this), {}, to_string(node())};
    record.failure = failure_of([&] {
      record.content = copy_content(x);
      return std::string{};
    });
    return record;
  });
}

void proxy::kill_proxy(run_context* context, caf::error reason) {
  ended_after_ = home_->cuts().current();
  // CAF gives this reason for want of a route, but so may the actor itself.
  if (std::lock_guard lock{loss_mutex_};
      reason != caf::exit_reason::remote_link_unreachable
      || (!loss_ && gateway_->has_route(node())))
    loss_.emplace();
  caf::forwarding_actor_proxy::kill_proxy(context, std::move(reason));
}

void proxy::expect_mail() {
  if (!has_session_.exchange(true))
    run_in(broker_,
           [to = gateway_, there = node()] { to->start_session(there); });
}

void proxy::set_loss(const std::string& loss) {
  std::lock_guard lock{loss_mutex_};
  loss_ = loss;
}

void proxy::report_loss(const weight& share) {
  std::unique_lock lock{loss_mutex_};
  auto loss
    = loss_ ? *loss_ : "node " + to_string(node()) + " cannot be reached";
  lock.unlock();
  if (!loss.empty())
    share.fail(loss);
}

} // namespace causal::detail
