#include "causal/compat/system.hpp"

#include "causal/compat/v0/tapped_clock.hpp"

#include <caf/detail/set_thread_name.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

namespace causal::detail {

namespace {

class relay final : public caf::monitorable_actor {
public:
  relay(caf::actor_config& cfg, void (*f)(caf::mailbox_element&))
    : caf::monitorable_actor(cfg), f_(f) {}

  using caf::monitorable_actor::enqueue;

  void enqueue(caf::mailbox_element_ptr x, caf::execution_unit*) override {
    f_(*x);
  }

private:
  void (*f_)(caf::mailbox_element&);
};

std::string render_error(uint8_t, caf::atom_value,
                         const caf::message& context) {
  return context.match_elements<std::string>() ? context.get_as<std::string>(0)
                                               : to_string(context);
}

} // namespace

void prepare_config(caf::actor_system_config& cfg, running_tap_fn running) {
  cfg.add_error_category(caf::atom("causal"), render_error);
  // A later factory wins, so a scheduler of the application's own stays.
  cfg.module_factories.insert(
    cfg.module_factories.begin(),
    [running](caf::actor_system& sys) { return make_scheduler(sys, running); });
}

void on_shutdown(caf::actor_system& sys, std::function<void()> f) {
  if (auto server = sys.registry().get(caf::atom("SpawnServ")))
    server->get()->attach_functor(std::move(f));
  else
    f();
}

bool is_deterministic(caf::actor_system& sys) {
  return !sys.scheduler().detaches_utility_actors();
}

caf::strong_actor_ptr make_relay(caf::actor_system& sys,
                                 void (*f)(caf::mailbox_element&)) {
  caf::actor_config cfg;
  return caf::make_actor<relay, caf::strong_actor_ptr>(
    sys.next_actor_id(), sys.node(), &sys, cfg, f);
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

void tick_after(caf::local_actor& self, caf::timespan delay) {
  self.clock().schedule_message(
    self.clock().now() + delay, self.ctrl(),
    caf::make_mailbox_element(nullptr, caf::make_message_id(), {},
                              caf::tick_atom_v));
}

} // namespace causal::detail
