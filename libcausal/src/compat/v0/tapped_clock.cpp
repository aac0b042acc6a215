#include "compat/v0/tapped_clock.hpp"

#include <caf/policy/profiled.hpp>
#include <caf/policy/work_sharing.hpp>
#include <caf/policy/work_stealing.hpp>
#include <caf/scheduler/coordinator.hpp>
#include <caf/scheduler/profiled_coordinator.hpp>
#include <caf/scheduler/test_coordinator.hpp>

#include <thread>

namespace causal::detail {

namespace {

class tapped_clock final : public caf::detail::thread_safe_actor_clock {
public:
  explicit tapped_clock(running_tap_fn running) : running_(running) {}

  using thread_safe_actor_clock::schedule_message;

  void schedule_message(time_point due, caf::strong_actor_ptr receiver,
                        caf::mailbox_element_ptr x) override {
    divert_element(running_(), due, receiver, x);
    thread_safe_actor_clock::schedule_message(due, std::move(receiver),
                                              std::move(x));
  }

  void set_request_timeout(time_point due, caf::abstract_actor* requester,
                           caf::message_id id) override {
    if (auto* tap = running_())
      tap->note_timeout(*requester, id, due);
    thread_safe_actor_clock::set_request_timeout(due, requester, id);
  }

private:
  running_tap_fn running_;
};

/// The clock of `Coordinator` is private, so it cannot be replaced. It stays
/// unused beside this one.
template <class Coordinator>
class tapped_coordinator final : public Coordinator {
public:
  tapped_coordinator(caf::actor_system& sys, running_tap_fn running)
    : Coordinator(sys), clock_(running) {}

  caf::detail::thread_safe_actor_clock& clock() noexcept override {
    return clock_;
  }

  void start() override {
    thread_ = launch_thread(this->system(), "caf.clock",
                            [this] { clock_.run_dispatch_loop(); });
    Coordinator::start();
  }

  void stop() override {
    Coordinator::stop();
    clock_.cancel_dispatch_loop();
    thread_.join();
  }

private:
  tapped_clock clock_;
  std::thread thread_;
};

template <class Policy>
caf::actor_system::module* make_coordinator(caf::actor_system& sys,
                                            running_tap_fn running) {
  using plain = caf::scheduler::coordinator<Policy>;
  using profiled
    = caf::scheduler::profiled_coordinator<caf::policy::profiled<Policy>>;
  if (get_or(sys.config(), "scheduler.enable-profiling", false))
    return new tapped_coordinator<profiled>{sys, running};
  return new tapped_coordinator<plain>{sys, running};
}

} // namespace

void divert_element(actor_tap* tap, caf::actor_clock::time_point due,
                    caf::strong_actor_ptr& receiver,
                    caf::mailbox_element_ptr& x) {
  if (tap == nullptr || !receiver)
    return;
  delayed_message delayed{receiver,
                          x->move_content_to_message(),
                          false,
                          due,
                          x->mid.is_urgent_message(),
                          caf::actor_cast<caf::actor_addr>(x->sender),
                          x->mid.is_request()};
  tap->divert(delayed);
  receiver = std::move(delayed.receiver);
  x = caf::make_mailbox_element(std::move(x->sender), x->mid,
                                std::move(x->stages),
                                std::move(delayed.content));
}

caf::actor_system::module* make_scheduler(caf::actor_system& sys,
                                          running_tap_fn running) {
  auto policy = get_or(sys.config(), "scheduler.policy", caf::atom("stealing"));
  if (policy == caf::atom("testing"))
    return new caf::scheduler::test_coordinator{sys};
  if (policy == caf::atom("sharing"))
    return make_coordinator<caf::policy::work_sharing>(sys, running);
  return make_coordinator<caf::policy::work_stealing>(sys, running);
}

} // namespace causal::detail
