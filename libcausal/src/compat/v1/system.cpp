#include "compat/system.hpp"

#include "causal/detail/compat/saved_state.hpp"
#include "compat/v1/timer_closure.hpp"
#include "compat/v1/timer_queue.hpp"

#include <caf/detail/actor_system_access.hpp>
#include <caf/detail/mailbox_factory.hpp>
#include <caf/detail/private_thread.hpp>
#include <caf/thread_hook.hpp>
#include <caf/thread_owner.hpp>

namespace causal::detail {

namespace {

/// Names a member that CAF reserves for subclasses.
struct members : caf::scheduled_actor {
  static constexpr auto own_thread = &members::private_thread_;
};

class relay final : public caf::abstract_actor {
public:
  relay(caf::actor_config& cfg, relay_function f)
    : caf::abstract_actor(cfg), f_(std::move(f)) {}

  bool enqueue(caf::mailbox_element_ptr x, caf::scheduler*) override {
    f_(*x);
    return true;
  }

  const char* name() const override { return "causal.relay"; }

  /// Required by `make_actor`.
  void setup_metrics() {}

private:
  void force_close_mailbox() override {}

  relay_function f_;
};

/// Shows each timer to the tap of the actor that sets it.
class tapped_clock final : public caf::actor_clock {
public:
  tapped_clock(caf::actor_system& sys, running_tap_fn running)
    : sys_(&sys), running_(running), queue_([&sys](auto body) {
        return sys.launch_thread("caf.clock", caf::thread_owner::system,
                                 std::move(body));
      }) {}

  using caf::actor_clock::schedule;

  caf::disposable schedule(time_point due, caf::action timer) override {
    if (!timer)
      return {};
    if (auto* tap = running_())
      tap_timer(*sys_, timer, due, *tap);
    queue_.run_at(due, {timer});
    return std::move(timer).as_disposable();
  }

private:
  caf::actor_system* sys_;
  running_tap_fn running_;
  timer_queue queue_;
};

/// A thread hook is the one thing that CAF calls before it makes its clock.
class clock_installer final : public caf::thread_hook {
public:
  explicit clock_installer(running_tap_fn running) : running_(running) {}

  void init(caf::actor_system& sys) override {
    caf::detail::actor_system_access{sys}.clock(
      std::make_unique<tapped_clock>(sys, running_));
  }

  void thread_started(caf::thread_owner) override {}

  void thread_terminates() override {}

private:
  running_tap_fn running_;
};

} // namespace

namespace backdoor {

using factory = caf::detail::mailbox_factory;

/// An explicit instantiation may name a private member.
template <factory* (caf::actor_system_config::*Get)()>
struct config_key {
  friend factory* factory_of(caf::actor_system_config& x) { return (x.*Get)(); }
};

factory* factory_of(caf::actor_system_config& x);

template struct config_key<&caf::actor_system_config::mailbox_factory>;

} // namespace backdoor

void prepare_config(caf::actor_system_config& cfg, running_tap_fn running) {
  // A fixture's system runs before its config can be changed, and has a thread
  // that reads the hooks.
  const auto* mailboxes = backdoor::factory_of(cfg);
  if (mailboxes == nullptr
      || readable_name(typeid(*mailboxes)).rfind("caf::test::", 0) != 0)
    cfg.add_thread_hook<clock_installer>(running);
}

bool is_deterministic(caf::actor_system& sys) {
  auto& clock = sys.clock();
  if (typeid(clock) == typeid(tapped_clock))
    return false;
  // Not every version has the type of its real clock in a header.
  auto type = readable_name(typeid(clock));
  return type.rfind("caf::", 0) != 0 || type.find("test") != std::string::npos;
}

caf::strong_actor_ptr make_relay(caf::actor_system& sys, relay_function f) {
  caf::actor_config cfg;
  return caf::make_actor<relay, caf::strong_actor_ptr>(
    sys.next_actor_id(), sys.node(), &sys, cfg, std::move(f));
}

bool run_job(caf::actor_system& sys, caf::resumable* job) {
  return job->resume(&sys.scheduler(), job_budget)
         == caf::resumable::resume_later;
}

void schedule_job(caf::actor_system& sys, caf::resumable* job) {
  sys.scheduler().schedule(job);
}

std::thread launch_thread(caf::actor_system& sys, const char* name,
                          std::function<void()> body) {
  return sys.launch_thread(name, caf::thread_owner::other, std::move(body));
}

void reschedule(caf::scheduled_actor& self) {
  intrusive_ptr_add_ref(self.ctrl());
  if (auto* thread = self.*members::own_thread)
    thread->resume(&self);
  else
    schedule_job(self.home_system(), &self);
}

void send_later(caf::actor_clock::time_point due,
                caf::strong_actor_ptr receiver, caf::strong_actor_ptr sender,
                caf::message_id id, caf::message content) {
  auto& clock = receiver->home_system->clock();
  clock.schedule_message(
    due, std::move(receiver),
    caf::make_mailbox_element(std::move(sender), id, std::move(content)));
}

void tick_after(caf::local_actor& self, caf::timespan delay) {
  self.clock().schedule_message(
    nullptr, caf::weak_actor_ptr{self.ctrl()}, self.clock().now() + delay,
    caf::make_message_id(), caf::make_message(caf::tick_atom_v));
}

} // namespace causal::detail
