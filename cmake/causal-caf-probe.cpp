// Compiles only with a CAF that libcausal compiles with. It instantiates the
// mixin, and names what the sources in src/compat take from CAF's private
// parts. Access control is off for it.
//
// What no compiler can tell is in src/compat/self_check.hpp.

#include "causal/actor/actor_types.hpp"
#include "causal/middleman.hpp"

#ifdef CAUSAL_PROBE_SOURCES
#  include "compat/pinned_actor.hpp"
#  ifdef CAUSAL_PROBE_IO
#    include "compat/io.hpp"
#  endif
#  if CAF_MAJOR_VERSION >= 1
#    include "compat/v1/bounce.hpp"
#    include "compat/v1/native_queue.hpp"
#  endif
#endif

#include <caf/detail/private_thread.hpp>
#include <caf/thread_hook.hpp>

#if CAF_MAJOR_VERSION >= 1
#  include <caf/async/spsc_buffer.hpp>
#  include <caf/detail/actor_system_access.hpp>
#  include <caf/detail/daemons.hpp>
#  include <caf/detail/mailbox_factory.hpp>
#  include <caf/flow/op/from_resource.hpp>
#endif

namespace {

struct hook final : caf::thread_hook {
  void init(caf::actor_system&) override {}

#if CAF_MAJOR_VERSION >= 1
  void thread_started(caf::thread_owner) override {}
#else
  void thread_started() override {}
#endif

  void thread_terminates() override {}
};

#ifdef CAUSAL_PROBE_SOURCES
struct queue final : causal::detail::job_queue {
  using job_queue::job_queue;

  void push(caf::resumable*) override {}
};
#endif

#if CAF_MAJOR_VERSION >= 1

struct tapped_clock final : caf::actor_clock {
  caf::disposable schedule(time_point, caf::action) override { return {}; }
};

struct relay final : caf::abstract_actor {
  using abstract_actor::abstract_actor;

  bool enqueue(caf::mailbox_element_ptr, caf::scheduler*) override {
    return true;
  }

  const char* name() const override { return ""; }

  void setup_metrics() {}

  void force_close_mailbox() override {}
};

void probe_line(caf::actor_system& sys, caf::actor_system_config& cfg,
                caf::scheduled_actor& self, caf::mailbox_element& x) {
  caf::detail::actor_system_access access{sys};
  access.clock(std::make_unique<tapped_clock>());
  access.daemons()->do_launch([](caf::actor_system&) { return caf::actor{}; },
                              [](caf::actor) {});
  caf::actor_config actor_cfg;
  actor_cfg.mbox_factory = cfg.mailbox_factory();
  caf::make_actor<relay, caf::strong_actor_ptr>(sys.next_actor_id(), sys.node(),
                                                &sys, actor_cfg);
  causal::spawn_inactive(sys);
#  ifdef CAUSAL_PROBE_SOURCES
  causal::detail::bounce(x);
#  endif
  self.default_mailbox_.inbox_.stack_.store(&x);
  self.mailbox_ = &self.default_mailbox_;
  self.private_thread_->resume(&self);
  self.reactivate(x);
  self.set_receive_timeout();
  self.builtin_metrics().mailbox_time->observe(x.seconds_until({}));
  sys.base_metrics().processed_messages->inc();
  sys.base_metrics().rejected_messages->inc();
  sys.scheduler().delay(&self);
  caf::logger::thread_local_aid();
  self.stream_subs_.clear();
  self.stream_bridges_.clear();
  using buffer = caf::async::spsc_buffer<int32_t>;
  caf::flow::op::from_resource_sub<buffer> reader{&self, nullptr, {}};
  std::lock_guard lock{reader.buf_->mtx_};
  reader.buf_->demand_ = reader.buf_->min_pull_size_;
  reader.buf_->producer_->on_consumer_demand(reader.buf_->consumer_ ? 1 : 0);
}

#else

void probe_line(caf::actor_system& sys, caf::actor_system_config& cfg,
                caf::scheduled_actor& self, caf::mailbox_element& x) {
  self.mailbox().inbox_.stack_.store(&x);
  self.private_thread_->resume();
  self.get_normal_queue().cache();
  cfg.group_module_factories.clear();
  sys.scheduler().detaches_utility_actors();
}

#endif

} // namespace

void probe(caf::actor_system& sys, caf::actor_system_config& cfg,
           caf::scheduled_actor& self, caf::mailbox_element& x) {
  cfg.add_thread_hook<hook>();
  sys.spawn([](causal::event_based_actor* actor) {
    actor->mail(1).delay(std::chrono::seconds{1}).send(caf::actor{actor});
  });
#ifdef CAUSAL_PROBE_SOURCES
  queue jobs{sys};
  self.resume(&jobs, 1);
#endif
  self.last_request_id_ = std::get<0>(self.awaited_responses_.front());
  self.last_request_id_ = std::get<0>(*self.multiplexed_responses_.begin());
  self.default_handler_ = nullptr;
  self.error_handler_ = nullptr;
  probe_line(sys, cfg, self, x);
}
