#include "causal/detail/compat/v0/stamped_mailbox.hpp"

#include "compat/arrivals.hpp"
#include "compat/envelope_node.hpp"

#include <caf/actor_system.hpp>
#include <caf/detail/sync_request_bouncer.hpp>
#include <caf/scheduled_actor.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

#include <typeinfo>

namespace causal::detail {

namespace backdoor {

using mailbox = caf::scheduled_actor::mailbox_type;

/// An explicit instantiation may name private members. This one then defines
/// the function below, or fails to compile if CAF has changed.
template <auto Inbox, auto Stack>
struct key {
  friend arrivals arrivals_of(mailbox& x) noexcept {
    return {&(x.*Inbox), x.*Inbox.*Stack};
  }
};

arrivals arrivals_of(mailbox& x) noexcept;

template struct key<&mailbox::inbox_, &mailbox::lifo_inbox_type::stack_>;

} // namespace backdoor

namespace {

/// A base class may pass it on to any actor, or keep it for longer than the tap
/// exists.
struct sealed_element final : caf::mailbox_element, pooled<sealed_element> {
  struct addressee {
    actor_tap* tap;
    caf::actor_addr actor;
    std::shared_ptr<dead_letter_sink> office;
  };

  sealed_element(caf::mailbox_element_ptr x, addressee receiver)
    : inner(std::move(x)),
      env(receiver.tap->seal(*inner)),
      to(std::move(receiver)) {}

  ~sealed_element() override {
    if (env.counted && inner)
      give_up();
  }

  /// Being passed on is no second send.
  void readdress(addressee receiver) {
    if (receiver.office != to.office) {
      give_up();
      env.channel = channel_id::none;
    }
    to = std::move(receiver);
  }

  void give_up() {
    if (auto alive = caf::actor_cast<caf::strong_actor_ptr>(to.actor))
      to.tap->discard(env, *this);
    else
      to.office->write_off(env);
  }

  caf::type_erased_tuple& content() override { return inner->content(); }

  const caf::type_erased_tuple& content() const override {
    return std::as_const(*inner).content();
  }

  caf::message move_content_to_message() override {
    return inner->move_content_to_message();
  }

  caf::message copy_content_to_message() const override {
    return inner->copy_content_to_message();
  }

  caf::mailbox_element_ptr inner;
  envelope env;
  addressee to;
};

} // namespace

void stamped_mailbox::enqueue(caf::scheduled_actor& self,
                              caf::mailbox_element_ptr x,
                              caf::execution_unit* unit) {
  if (x->mid.is_stream_message() || envelope_of(*x) != nullptr
      || self.getf(caf::abstract_actor::is_detached_flag))
    return self.scheduled_actor::enqueue(admit(std::move(x)), unit);
  CAF_LOG_SEND_EVENT(x);
  seal_in_mailbox(*x);
  auto result = backdoor::arrivals_of(self.mailbox()).push(x);
  if (result == arrivals::result::queue_closed) {
    discard_envelope_of(*x);
    return self.scheduled_actor::enqueue(std::move(x), unit);
  }
  CAF_LOG_ACCEPT_EVENT(result == arrivals::result::unblocked_reader);
  if (result != arrivals::result::unblocked_reader)
    return;
  intrusive_ptr_add_ref(caf::actor_control_block::from(&self));
  if (unit != nullptr)
    unit->exec_later(&self);
  else
    self.home_system().scheduler().enqueue(&self);
}

caf::mailbox_element_ptr stamped_mailbox::admit(caf::mailbox_element_ptr x) {
  // Stream traffic has its own queues, and never reaches `consume`.
  if (x->mid.is_stream_message())
    return x;
  sealed_element::addressee to{this, actor_->address(), dead_letters()};
  if (envelope_of(*x) != nullptr) {
    static_cast<sealed_element&>(*x).readdress(std::move(to));
    return x;
  }
  auto sealed = std::make_unique<sealed_element>(std::move(x), std::move(to));
  auto& env = sealed->env;
  if (env.sent.empty() && !env.share
      && env.position.sequence == sequence_id::none)
    return std::move(sealed->inner);
  sealed->sender = std::move(sealed->inner->sender);
  sealed->mid = sealed->inner->mid;
  sealed->stages = std::move(sealed->inner->stages);
  return caf::mailbox_element_ptr{sealed.release()};
}

envelope* stamped_mailbox::envelope_of(caf::mailbox_element& x) noexcept {
  // In this order, GCC compares no names.
  if (typeid(sealed_element) != typeid(x))
    return nullptr;
  return &static_cast<sealed_element&>(x).env;
}

[[gnu::always_inline]] inline caf::invoke_message_result
stamped_mailbox::consume(envelope& env, caf::mailbox_element& x,
                         base_consume offer) {
  using caf::invoke_message_result;
  offered_message current{env, x};
  auto decision = begin(current);
  auto result = decision == verdict::hold ? invoke_message_result::skipped
                                          : invoke_message_result::consumed;
  try {
    if (decision == verdict::offer)
      result = offer(*actor_, x);
  } catch (...) {
    end(outcome::handled);
    throw;
  }
  end(result == invoke_message_result::consumed  ? outcome::handled
      : result == invoke_message_result::skipped ? outcome::skipped
                                                 : outcome::dropped);
  return result;
}

caf::invoke_message_result stamped_mailbox::consume(caf::mailbox_element& x,
                                                    base_consume offer) {
  if (auto* env = envelope_of(x))
    return consume(*env, x, offer);
  auto node = envelope_node::detach(x);
  auto result = consume(node->env, x, offer);
  if (result == caf::invoke_message_result::skipped)
    envelope_node::attach(x, std::move(node));
  return result;
}

template <class F>
void stamped_mailbox::for_each_element(F visit) {
  auto visitor = [&visit](const caf::mailbox_element& x) {
    visit(const_cast<caf::mailbox_element&>(x));
  };
  auto visit_queue = [&visitor](auto& queue) {
    queue.cache().peek_all(visitor);
    queue.peek_all(visitor);
  };
  visit_queue(actor_->get_urgent_queue());
  visit_queue(actor_->get_normal_queue());
}

void stamped_mailbox::for_each_message(const mail_visitor& visit) {
  auto& mailbox = actor_->mailbox();
  if (mailbox.closed())
    return;
  if (!mailbox.blocked())
    mailbox.fetch_more();
  for_each_element([&visit](caf::mailbox_element& x) {
    auto* env = envelope_of(x);
    visit(env != nullptr ? *env : envelope_node::of(x).env, x);
  });
}

void stamped_mailbox::discard_envelope_of(caf::mailbox_element& x) {
  auto* env = envelope_of(x);
  discard(env != nullptr ? *env : envelope_node::detach(x)->env, x);
}

void stamped_mailbox::close_mailbox(const caf::error& reason) {
  auto& mailbox = actor_->mailbox();
  if (mailbox.closed())
    return;
  mailbox.close();
  caf::detail::sync_request_bouncer bounce{reason};
  auto refuse = [this, &bounce](caf::mailbox_element& x) {
    discard_envelope_of(x);
    bounce(x);
    return caf::intrusive::task_result::resume;
  };
  auto drain = [&refuse](auto& queue) {
    queue.flush_cache();
    while (queue.new_round(1000, refuse).consumed_items) {
    }
  };
  // CAF drops the queues of inbound streams when it stops their drivers. A
  // round over them would call a driver that may have been finalized.
  drain(actor_->get_urgent_queue());
  drain(actor_->get_normal_queue());
  drain(actor_->get_upstream_queue());
}

void stamped_mailbox::abandon_mailbox() {
  close_mailbox(caf::exit_reason::unreachable);
}

} // namespace causal::detail
