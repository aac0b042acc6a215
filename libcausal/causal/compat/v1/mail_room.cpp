#include "causal/compat/v1/mail_room.hpp"

#include <caf/actor_system.hpp>
#include <caf/detail/default_mailbox.hpp>
#include <caf/detail/sync_request_bouncer.hpp>
#include <caf/telemetry/timer.hpp>

namespace causal::detail {

namespace {

using activation_result = caf::scheduled_actor::activation_result;
using caf::intrusive::inbox_result;

/// Names a member that CAF reserves for subclasses.
struct members : caf::scheduled_actor {
  static constexpr auto mailbox_ptr = &members::mailbox_;
};

outcome outcome_of(activation_result x) noexcept {
  if (x == activation_result::skipped)
    return outcome::skipped;
  return x == activation_result::dropped ? outcome::dropped : outcome::handled;
}

} // namespace

mail_room::mail_room(caf::scheduled_actor& self, actor_tap& tap)
  : self_(&self),
    tap_(&tap),
    replaced_(std::exchange(self.*members::mailbox_ptr, this)) {
  if (typeid(*replaced_) != typeid(caf::detail::default_mailbox))
    foreign_ = std::make_unique<foreign_queue>(*replaced_);
  take_over_early_mail();
}

mail_room::~mail_room() {
  self_->*members::mailbox_ptr = replaced_;
}

void mail_room::take_over_early_mail() {
  caf::intrusive::linked_list<caf::mailbox_element> latest_first;
  while (auto x = replaced_->pop_front())
    latest_first.push_front(x.release());
  while (auto x = latest_first.pop_front()) {
    slip::attach(*x, std::make_unique<slip>());
    with_queue([&x](auto& queue) { queue.push_front(std::move(x)); });
  }
}

// -- the mailbox --------------------------------------------------------------

inbox_result mail_room::push_back(caf::mailbox_element_ptr x) {
  slip::attach(*x, std::make_unique<slip>(*tap_, *x));
  auto result = with_queue([&x](auto& queue) { return queue.push_back(x); });
  if (!x)
    return result;
  discard(*x);
  // The fixture's mailbox has its own way to refuse a message.
  return foreign_ && replaced_->closed() ? replaced_->push_back(std::move(x))
                                         : result;
}

void mail_room::push_front(caf::mailbox_element_ptr x) {
  if (closed()) {
    caf::detail::sync_request_bouncer{}(*x);
    return;
  }
  slip::attach(*x, std::make_unique<slip>(*tap_, *x));
  with_queue([&x](auto& queue) { queue.push_front(std::move(x)); });
}

caf::mailbox_element_ptr mail_room::pop_front() {
  auto x = with_queue([](auto& queue) { return queue.pop_front(); });
  if (x)
    discard(*x);
  return x;
}

size_t mail_room::close(const caf::error& reason) {
  with_queue([this](auto& queue) {
    queue.close();
    while (auto x = skipped_.pop_front())
      queue.push_front(std::move(x));
  });
  size_t dropped = 0;
  for (; auto x = pop_front(); ++dropped)
    caf::detail::sync_request_bouncer{}(*x);
  return dropped + (foreign_ ? replaced_->close(reason) : 0);
}

bool mail_room::closed() const noexcept {
  return foreign_ ? foreign_->closed() : native_.closed();
}

bool mail_room::blocked() const noexcept {
  return foreign_ ? foreign_->blocked() : native_.blocked();
}

bool mail_room::try_block() {
  return with_queue([](auto& queue) { return queue.try_block(); });
}

bool mail_room::try_unblock() {
  return with_queue([](auto& queue) { return queue.try_unblock(); });
}

size_t mail_room::size() {
  return with_queue([](auto& queue) { return queue.size(); });
}

caf::mailbox_element* mail_room::peek(caf::message_id id) {
  if (foreign_)
    return replaced_->peek(id);
  caf::mailbox_element* first = nullptr;
  native_.for_each([&](caf::mailbox_element& x) {
    if (first == nullptr && (id.is_async() || x.mid == id))
      first = &x;
  });
  return first;
}

void mail_room::abandon() {
  if (!closed())
    close(caf::exit_reason::unreachable);
}

void mail_room::for_each(const mail_visitor& visit) {
  if (closed())
    return;
  auto visit_element
    = [&visit](caf::mailbox_element& x) { visit(slip::of(x).env, x); };
  for (auto& x : skipped_)
    visit_element(x);
  with_queue([&](auto& queue) { queue.for_each(visit_element); });
}

void mail_room::discard(caf::mailbox_element& x) {
  tap_->discard(slip::detach(x)->env, x);
}

// -- the message loop ---------------------------------------------------------

inline activation_result mail_room::offer(caf::mailbox_element_ptr x) {
  auto paper = slip::detach(*x);
  auto ruling = tap_->begin(paper->env, *x);
  const auto& metrics = self_->builtin_metrics();
  auto start = metrics.mailbox_time != nullptr ? slip::time_point::clock::now()
                                               : slip::time_point{};
  auto result = ruling == verdict::offer  ? self_->reactivate(*x)
                : ruling == verdict::hold ? activation_result::skipped
                                          : activation_result::success;
  tap_->end(outcome_of(result));
  if (result == activation_result::skipped) {
    slip::attach(*x, std::move(paper));
    skipped_.push_front(x.release());
  } else if (metrics.mailbox_time != nullptr) {
    caf::telemetry::timer::observe(metrics.processing_time, start);
    metrics.mailbox_time->observe(x->seconds_until(start));
    metrics.mailbox_size->dec();
  }
  return result;
}

template <class Queue>
caf::resumable::resume_result mail_room::run(Queue& queue, size_t budget) {
  auto status = caf::resumable::resume_later;
  size_t handled = 0;
  for (;;) {
    auto x = handled < budget ? queue.pop_front() : nullptr;
    if (!x) {
      if (queue.try_block())
        status = caf::resumable::awaiting_message;
      else if (handled < budget)
        continue;
      break;
    }
    auto result = offer(std::move(x));
    if (result == activation_result::terminated) {
      status = caf::resumable::done;
      break;
    }
    if (result == activation_result::success) {
      ++handled;
      while (auto again = skipped_.pop_front())
        queue.push_front(std::move(again));
    }
  }
  if (handled > 0) {
    if (status != caf::resumable::done)
      self_->set_receive_timeout();
    auto* counter = self_->home_system().base_metrics().processed_messages;
    counter->inc(static_cast<int64_t>(handled));
  }
  return status;
}

caf::resumable::resume_result mail_room::run(caf::scheduler* sched,
                                             size_t budget) {
  CAF_PUSH_AID(self_->id());
  // Another thread may have been in the midst of a send when this took over.
  if (!self_->initialized() && !foreign_)
    take_over_early_mail();
  if (!self_->activate(sched))
    return caf::resumable::done;
  if (auto result = tap_->is_held() ? tap_->hold_back() : std::nullopt)
    return *result;
  return with_queue([this, budget](auto& queue) { return run(queue, budget); });
}

} // namespace causal::detail
