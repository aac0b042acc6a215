#include "causal/detail/compat/v1/stamped_mailbox.hpp"

#include "compat/requests.hpp"
#include "compat/v1/bounce.hpp"
#include "compat/v1/flow_tap.hpp"
#include "compat/v1/foreign_queue.hpp"
#include "compat/v1/native_queue.hpp"

#include <caf/actor_system.hpp>
#include <caf/scheduler.hpp>
#include <caf/telemetry/timer.hpp>

namespace causal::detail {

namespace {

using activation_result = caf::scheduled_actor::activation_result;
using caf::intrusive::inbox_result;

/// Names a member that CAF reserves for subclasses.
struct members : caf::scheduled_actor {
  static constexpr auto mailbox_ptr = &members::mailbox_;
};

caf::mailbox_element* below(const caf::mailbox_element& x) noexcept {
  return static_cast<caf::mailbox_element*>(x.next);
}

outcome outcome_of(activation_result x) noexcept {
  if (x == activation_result::skipped)
    return outcome::skipped;
  return x == activation_result::dropped ? outcome::dropped : outcome::handled;
}

[[gnu::noinline]] bool enqueue_as_caf(caf::scheduled_actor& self,
                                      caf::mailbox_element_ptr& x,
                                      caf::scheduler* sched) {
  return self.scheduled_actor::enqueue(std::move(x), sched);
}

} // namespace

stamped_mailbox::stamped_mailbox(caf::scheduled_actor& self) : actor_(&self) {
  if (&self.mailbox() != &backdoor::mailbox_of(self))
    foreign_ = std::make_unique<foreign_queue>(self.mailbox());
}

stamped_mailbox::~stamped_mailbox() {
  delete flows_.load(std::memory_order_relaxed);
  // CAF's destructor expects its own mailbox.
  actor_->*members::mailbox_ptr
    = foreign_ ? &foreign_->inner() : &backdoor::mailbox_of(*actor_);
}

void stamped_mailbox::open_mailbox() {
  actor_->*members::mailbox_ptr = this;
}

template <class F>
auto stamped_mailbox::with_queue(F f) const {
  if (foreign_)
    return f(*foreign_);
  native_queue queue{backdoor::mailbox_of(*actor_)};
  return f(queue);
}

template <class Queue>
void stamped_mailbox::put_back_skipped(Queue& queue) {
  while (skipped_ != nullptr)
    queue.push_front(
      caf::mailbox_element_ptr{std::exchange(skipped_, below(*skipped_))});
}

// -- the mailbox --------------------------------------------------------------

bool stamped_mailbox::enqueue(caf::scheduled_actor& self,
                              caf::mailbox_element_ptr& x,
                              caf::scheduler* sched) {
  using caf::abstract_actor;
  if (foreign_
      || self.getf(abstract_actor::is_detached_flag
                   | abstract_actor::collects_metrics_flag))
    return enqueue_as_caf(self, x, sched);
  CAF_LOG_SEND_EVENT(x);
  seal_in_mailbox(*x);
  auto result = native_queue{backdoor::mailbox_of(self)}.push_back(x);
  if (result == inbox_result::queue_closed) {
    CAF_LOG_REJECT_EVENT();
    reject(*x);
    return false;
  }
  CAF_LOG_ACCEPT_EVENT(result == inbox_result::unblocked_reader);
  if (result == inbox_result::unblocked_reader) {
    intrusive_ptr_add_ref(self.ctrl());
    if (sched != nullptr)
      sched->delay(&self);
    else
      self.home_system().scheduler().schedule(&self);
  }
  return true;
}

[[gnu::noinline]] void stamped_mailbox::reject(caf::mailbox_element& x) {
  discard(envelope_node::detach(x)->env, x);
  actor_->home_system().base_metrics().rejected_messages->inc();
  bounce(x);
}

inbox_result stamped_mailbox::push_back(caf::mailbox_element_ptr x) {
  seal_in_mailbox(*x);
  auto result = with_queue([&x](auto& queue) { return queue.push_back(x); });
  if (!x)
    return result;
  discard(envelope_node::detach(*x)->env, *x);
  // The fixture's mailbox has its own way to refuse a message.
  return foreign_ && foreign_->inner().closed()
           ? foreign_->inner().push_back(std::move(x))
           : result;
}

void stamped_mailbox::push_front(caf::mailbox_element_ptr x) {
  if (closed()) {
    discard(envelope_node::detach(*x)->env, *x);
    bounce(*x);
    return;
  }
  if (!envelope_node::is_on(*x))
    envelope_node::attach(*x, std::make_unique<envelope_node>(*this, *x));
  with_queue([&x](auto& queue) { queue.push_front(std::move(x)); });
}

caf::mailbox_element_ptr stamped_mailbox::pop_front() {
  auto x = with_queue([](auto& queue) { return queue.pop_front(); });
  if (x)
    discard(envelope_node::detach(*x)->env, *x);
  return x;
}

size_t stamped_mailbox::close(const caf::error& reason) {
  with_queue([this](auto& queue) {
    queue.close();
    put_back_skipped(queue);
  });
  size_t dropped = 0;
  for (; auto x = pop_front(); ++dropped)
    bounce(*x, reason);
  return dropped + (foreign_ ? foreign_->inner().close(reason) : 0);
}

bool stamped_mailbox::closed() const noexcept {
  return with_queue([](auto& queue) { return queue.closed(); });
}

bool stamped_mailbox::blocked() const noexcept {
  return with_queue([](auto& queue) { return queue.blocked(); });
}

bool stamped_mailbox::try_block() {
  return with_queue([](auto& queue) { return queue.try_block(); });
}

bool stamped_mailbox::try_unblock() {
  return with_queue([](auto& queue) { return queue.try_unblock(); });
}

size_t stamped_mailbox::size() {
  return with_queue([](auto& queue) { return queue.size(); });
}

caf::mailbox_element* stamped_mailbox::peek(caf::message_id id) {
  if (foreign_)
    return foreign_->inner().peek(id);
  caf::mailbox_element* first = nullptr;
  native_queue{backdoor::mailbox_of(*actor_)}.for_each(
    [&](caf::mailbox_element& x) {
      if (first == nullptr && (id.is_async() || x.mid == id))
        first = &x;
    });
  return first;
}

void stamped_mailbox::abandon_mailbox() {
  if (!closed())
    close(caf::exit_reason::unreachable);
}

void stamped_mailbox::for_each_message(const mail_visitor& visit) {
  if (closed())
    return;
  auto visit_element
    = [&visit](caf::mailbox_element& x) { visit(envelope_node::of(x).env, x); };
  for (auto* x = skipped_; x != nullptr; x = below(*x))
    visit_element(*x);
  with_queue([&](auto& queue) { queue.for_each(visit_element); });
}

// -- flows --------------------------------------------------------------------

void stamped_mailbox::watch_flow(const caf::disposable& x) {
  if (auto input = flow_input::of(*actor_, x))
    own_flows().add_input(std::move(*input));
}

void stamped_mailbox::note_flow_timer(const caf::action& x) {
  own_flows().note_timer(x);
}

void stamped_mailbox::sort_out_flow_timers(
  const caf::mailbox_element* current) const {
  flows()->sort_out_timers(current);
}

void stamped_mailbox::forget_flow_timers() const {
  flows()->forget_timers();
}

flow_tap& stamped_mailbox::own_flows() {
  if (flows() == nullptr)
    flows_ = new flow_tap;
  return *flows();
}

void stamped_mailbox::withhold_demand() const {
  if (auto* x = flows())
    x->withhold_demand();
}

void stamped_mailbox::release_demand() const {
  if (auto* x = flows())
    x->release_demand();
}

void stamped_mailbox::close_flows() const {
  if (auto* x = flows())
    x->clear();
}

// -- the message loop ---------------------------------------------------------

void stamped_mailbox::skip(caf::mailbox_element_ptr x) noexcept {
  x->next = skipped_;
  skipped_ = x.release();
}

[[gnu::always_inline]] inline activation_result
stamped_mailbox::offer(caf::mailbox_element_ptr& x) {
  auto node = envelope_node::detach(*x);
  offered_message current{node->env, *x};
  auto decision = begin(current);
  auto result = decision == verdict::offer  ? actor_->reactivate(*x)
                : decision == verdict::hold ? activation_result::skipped
                                            : activation_result::success;
  end(outcome_of(result));
  if (result == activation_result::skipped) {
    envelope_node::attach(*x, std::move(node));
    skip(std::move(x));
  }
  return result;
}

[[gnu::noinline]] activation_result
stamped_mailbox::offer_with_metrics(caf::mailbox_element_ptr& x) {
  const auto& metrics = actor_->builtin_metrics();
  auto start = std::chrono::steady_clock::now();
  auto result = offer(x);
  if (result != activation_result::skipped) {
    caf::telemetry::timer::observe(metrics.processing_time, start);
    metrics.mailbox_time->observe(x->seconds_until(start));
    metrics.mailbox_size->dec();
  }
  return result;
}

template <class Queue>
[[gnu::noinline]] void stamped_mailbox::unstash(Queue& queue) {
  // These come from `push_to_cache`, and have no envelope node yet.
  while (auto* cached = backdoor::stash_of(*actor_).pop())
    push_front(caf::mailbox_element_ptr{cached});
  put_back_skipped(queue);
}

template <class Queue>
[[gnu::always_inline]] inline caf::resumable::resume_result
stamped_mailbox::handle_messages(Queue& queue, size_t budget) {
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
    // CAF would skip it again, and the tap has seen it.
    if (envelope_node::has_been_skipped(*x) && !x->mid.is_response()
        && is_awaiting(*actor_)) {
      skip(std::move(x));
      continue;
    }
    queue.prefetch();
    auto result = actor_->builtin_metrics().mailbox_time == nullptr
                    ? offer(x)
                    : offer_with_metrics(x);
    if (result == activation_result::terminated) {
      status = caf::resumable::done;
      break;
    }
    if (result == activation_result::success) {
      ++handled;
      if (skipped_ != nullptr || !backdoor::stash_of(*actor_).empty())
        unstash(queue);
    }
  }
  if (handled > 0) {
    if (status != caf::resumable::done)
      actor_->set_receive_timeout();
    auto* counter = actor_->home_system().base_metrics().processed_messages;
    counter->inc(static_cast<int64_t>(handled));
  }
  return status;
}

[[gnu::flatten]] caf::resumable::resume_result
stamped_mailbox::handle_messages(size_t budget) {
  if (foreign_)
    return handle_foreign_messages(budget);
  native_queue queue{backdoor::mailbox_of(*actor_)};
  return handle_messages(queue, budget);
}

[[gnu::noinline]] caf::resumable::resume_result
stamped_mailbox::handle_foreign_messages(size_t budget) {
  return handle_messages(*foreign_, budget);
}

} // namespace causal::detail
