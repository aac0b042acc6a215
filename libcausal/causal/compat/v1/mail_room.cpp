#include "causal/compat/v1/mail_room.hpp"

#include <caf/actor_system.hpp>
#include <caf/detail/default_mailbox.hpp>
#include <caf/detail/sync_request_bouncer.hpp>
#include <caf/telemetry/timer.hpp>

#include <mutex>
#include <thread>
#include <unordered_set>
#include <vector>

namespace causal::detail {

namespace {

using activation_result = caf::scheduled_actor::activation_result;
using steady_time = std::chrono::steady_clock::time_point;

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

struct mail_room::slip {
  static slip* of(const caf::mailbox_element& x) noexcept {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return reinterpret_cast<slip*>(x.enqueue_time.time_since_epoch().count());
  }

  envelope env;
  steady_time enqueue_time;
  caf::mailbox_element* element;
};

struct mail_room::slip_list {
  std::mutex mutex;
  std::unordered_set<slip*> all;
};

mail_room::mail_room(caf::scheduled_actor& self, actor_tap& tap)
  : self_(&self),
    tap_(&tap),
    inner_(std::exchange(self.*members::mailbox_ptr, this)) {
  if (typeid(*inner_) != typeid(caf::detail::default_mailbox))
    slips_ = std::make_unique<slip_list>();
}

mail_room::~mail_room() { self_->*members::mailbox_ptr = inner_; }

void mail_room::attach(caf::mailbox_element& x, std::unique_ptr<slip> paper) {
  if (slips_) {
    std::lock_guard lock{slips_->mutex};
    slips_->all.insert(paper.get());
  }
  auto address = reinterpret_cast<steady_time::rep>(paper.release());
  x.enqueue_time = steady_time{steady_time::duration{address}};
}

std::unique_ptr<mail_room::slip> mail_room::detach(caf::mailbox_element& x) {
  std::unique_ptr<slip> paper{slip::of(x)};
  x.enqueue_time = paper->enqueue_time;
  if (slips_) {
    std::lock_guard lock{slips_->mutex};
    slips_->all.erase(paper.get());
  }
  return paper;
}

void mail_room::admit(caf::mailbox_element& x) {
  // NOLINTNEXTLINE(modernize-make-unique): builds the envelope in place.
  attach(x, std::unique_ptr<slip>{new slip{tap_->seal(x), x.enqueue_time, &x}});
}

caf::intrusive::inbox_result mail_room::push_back(caf::mailbox_element_ptr x) {
  if (closed()) {
    auto env = tap_->seal(*x);
    tap_->discard(env, *x);
    return slips_ ? inner_->push_back(std::move(x))
                  : caf::intrusive::inbox_result::queue_closed;
  }
  admit(*x);
  auto result = inner_->push_back(std::move(x));
  // Closing CAF's mailbox would destroy this message along with the address of
  // its slip. So it stays open, and a sender that raced with `close` drains it.
  if (closed()) {
    auto late = static_cast<int64_t>(drain());
    if (auto* gauge = self_->builtin_metrics().mailbox_size)
      gauge->dec(late);
  }
  return result;
}

void mail_room::push_front(caf::mailbox_element_ptr x) {
  if (closed()) {
    caf::detail::sync_request_bouncer{}(*x);
    return;
  }
  admit(*x);
  inner_->push_front(std::move(x));
}

caf::mailbox_element_ptr mail_room::pop_front() {
  auto x = inner_->pop_front();
  if (x)
    tap_->discard(detach(*x)->env, *x);
  return x;
}

size_t mail_room::close(const caf::error& reason) {
  closed_ = true;
  auto dropped = drain();
  if (slips_) {
    dropped += inner_->close(reason);
    for (auto* orphan : std::exchange(slips_->all, {}))
      delete orphan;
  }
  return dropped;
}

void mail_room::abandon() {
  if (!closed())
    close(caf::exit_reason::unreachable);
}

size_t mail_room::drain() {
  std::vector<caf::mailbox_element_ptr> dropped;
  while (draining_.exchange(true, std::memory_order_acquire))
    std::this_thread::yield();
  while (auto* x = skipped_.pop())
    dropped.emplace_back(x);
  inner_->try_unblock();
  while (auto x = inner_->pop_front())
    dropped.push_back(std::move(x));
  draining_.store(false, std::memory_order_release);
  for (auto& x : dropped) {
    tap_->discard(detach(*x)->env, *x);
    caf::detail::sync_request_bouncer{}(*x);
  }
  return dropped.size();
}

void mail_room::for_each(const mail_visitor& visit) {
  if (closed())
    return;
  std::vector<slip*> waiting;
  if (slips_) {
    std::lock_guard lock{slips_->mutex};
    waiting.assign(slips_->all.begin(), slips_->all.end());
  } else {
    // Neither container can be walked, so take everything out and put it back.
    while (auto* x = skipped_.pop())
      waiting.push_back(slip::of(*x));
    auto skipped = waiting.size();
    for (auto n = inner_->blocked() ? 0 : inner_->size(); n > 0; --n)
      waiting.push_back(slip::of(*inner_->pop_front().release()));
    for (auto i = waiting.size(); i-- > 0;) {
      if (i < skipped)
        skipped_.push(waiting[i]->element);
      else
        inner_->push_front(caf::mailbox_element_ptr{waiting[i]->element});
    }
  }
  for (auto* paper : waiting)
    visit(paper->env, *paper->element);
}

activation_result mail_room::offer(caf::mailbox_element_ptr x) {
  auto paper = detach(*x);
  tap_->begin(paper->env, *x);
  const auto& metrics = self_->builtin_metrics();
  auto start = metrics.mailbox_time != nullptr ? steady_time::clock::now()
                                               : steady_time{};
  auto result = self_->reactivate(*x);
  tap_->end(outcome_of(result));
  if (result == activation_result::skipped) {
    attach(*x, std::move(paper));
    skipped_.push(x.release());
    return result;
  }
  if (metrics.mailbox_time != nullptr) {
    caf::telemetry::timer::observe(metrics.processing_time, start);
    metrics.mailbox_time->observe(x->seconds_until(start));
    metrics.mailbox_size->dec();
  }
  if (result == activation_result::success)
    while (auto* again = skipped_.pop())
      inner_->push_front(caf::mailbox_element_ptr{again});
  return result;
}

caf::resumable::resume_result mail_room::run(caf::scheduler* sched,
                                             size_t budget) {
  CAF_PUSH_AID(self_->id());
  if (!self_->activate(sched))
    return caf::resumable::done;
  size_t handled = 0;
  auto stop_with = [&](caf::resumable::resume_result result) {
    if (handled > 0) {
      if (result != caf::resumable::done)
        self_->set_receive_timeout();
      auto* counter = self_->home_system().base_metrics().processed_messages;
      counter->inc(static_cast<int64_t>(handled));
    }
    return result;
  };
  for (;;) {
    if (auto x = handled < budget ? inner_->pop_front() : nullptr) {
      auto result = offer(std::move(x));
      if (result == activation_result::terminated)
        return stop_with(caf::resumable::done);
      if (result == activation_result::success)
        ++handled;
    } else if (inner_->try_block()) {
      return stop_with(caf::resumable::awaiting_message);
    } else if (handled == budget) {
      return stop_with(caf::resumable::resume_later);
    }
  }
}

} // namespace causal::detail
