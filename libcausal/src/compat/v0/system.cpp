#include "compat/system.hpp"

#include "compat/v0/shutdown.hpp"
#include "compat/v0/tapped_clock.hpp"

#include <caf/detail/get_process_id.hpp>
#include <caf/detail/private_thread.hpp>
#include <caf/detail/set_thread_name.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>
#include <caf/thread_hook.hpp>

#include <random>

namespace causal::detail {

namespace {

/// Names a member that CAF reserves for subclasses.
struct members : caf::scheduled_actor {
  static constexpr auto own_thread = &members::private_thread_;
};

class relay final : public caf::monitorable_actor {
public:
  relay(caf::actor_config& cfg, relay_function f)
    : caf::monitorable_actor(cfg), f_(std::move(f)) {}

  using caf::monitorable_actor::enqueue;

  void enqueue(caf::mailbox_element_ptr x, caf::execution_unit*) override {
    f_(*x);
  }

private:
  relay_function f_;
};

/// Without a middleman, this line leaves the node ID empty. A serialized handle
/// is then two bare numbers, which a store could not tell from any others.
struct node_id_installer final : caf::thread_hook {
  void init(caf::actor_system& sys) override {
    caf::node_id::default_data::host_id_type host;
    std::random_device source;
    for (auto& x : host)
      x = static_cast<uint8_t>(source());
    const_cast<caf::node_id&>(sys.node())
      = caf::make_node_id(caf::detail::get_process_id(), host);
  }

  void thread_started() override {}

  void thread_terminates() override {}
};

std::string render_error(uint8_t, caf::atom_value,
                         const caf::message& context) {
  return !context.empty() && context.match_element<std::string>(0)
           ? context.get_as<std::string>(0)
           : to_string(context);
}

} // namespace

void prepare_config(caf::actor_system_config& cfg, running_tap_fn running) {
  cfg.add_error_category(caf::atom("causal"), render_error);
  cfg.add_thread_hook<node_id_installer>();
  add_shutdown_module(cfg);
  // A later factory wins, so a scheduler of the application's own stays.
  cfg.module_factories.insert(
    cfg.module_factories.begin(),
    [running](caf::actor_system& sys) { return make_scheduler(sys, running); });
}

bool is_deterministic(caf::actor_system& sys) {
  return !sys.scheduler().detaches_utility_actors();
}

caf::strong_actor_ptr make_relay(caf::actor_system& sys, relay_function f) {
  caf::actor_config cfg;
  return caf::make_actor<relay, caf::strong_actor_ptr>(
    sys.next_actor_id(), sys.node(), &sys, cfg, std::move(f));
}

bool run_job(caf::actor_system& sys, caf::resumable* job) {
  return job->resume(sys.dummy_execution_unit(), job_budget)
         == caf::resumable::resume_later;
}

void schedule_job(caf::actor_system& sys, caf::resumable* job) {
  sys.scheduler().enqueue(job);
}

std::thread launch_thread(caf::actor_system& sys, const char* name,
                          std::function<void()> body) {
  return std::thread{[&sys, name, body = std::move(body)] {
    CAF_SET_LOGGER_SYS(&sys);
    caf::detail::set_thread_name(name);
    sys.thread_started();
    body();
    sys.thread_terminates();
  }};
}

void reschedule(caf::scheduled_actor& self) {
  intrusive_ptr_add_ref(self.ctrl());
  if (auto* thread = self.*members::own_thread)
    thread->resume();
  else
    schedule_job(self.home_system(), &self);
}

void send_later(caf::actor_clock::time_point due,
                caf::strong_actor_ptr receiver, caf::strong_actor_ptr sender,
                caf::message_id id, caf::message content) {
  auto& clock = receiver->home_system->clock();
  clock.schedule_message(
    due, std::move(receiver),
    caf::make_mailbox_element(std::move(sender), id, {}, std::move(content)));
}

void tick_after(caf::local_actor& self, caf::timespan delay) {
  self.clock().schedule_message(
    self.clock().now() + delay, self.ctrl(),
    caf::make_mailbox_element(nullptr, caf::make_message_id(), {},
                              caf::tick_atom_v));
}

} // namespace causal::detail
