#include "compat/self_check.hpp"

#include "compat/v1/timer_closure.hpp"

#include <caf/all.hpp>
#include <caf/version.hpp>

#include <chrono>

namespace causal::detail {

namespace {

/// Notes what CAF does around its code. It is run by hand, and never launched.
class probe_actor final : public caf::event_based_actor {
public:
  explicit probe_actor(caf::actor_config& cfg)
    : event_based_actor(cfg),
      owned_the_thread(caf::logger::thread_local_aid() == id()) {}

  caf::behavior make_behavior() override {
    return {[this](caf::close_atom) { quit(); }};
  }

  void run_actions() override {
    event_based_actor::run_actions();
    has_seen_end = !alive();
  }

  /// Keeps it out of the application's metrics.
  void setup_metrics() {}

  /// Has `mailbox()` give `x`, and returns what it gave before.
  caf::abstract_mailbox* swap_mailbox(caf::abstract_mailbox* x) noexcept {
    return std::exchange(mailbox_, x);
  }

  bool owned_the_thread;
  bool has_seen_end = false;
};

void check_actor_life(caf::actor_system& sys) {
  using result = caf::scheduled_actor::activation_result;
  caf::actor_config cfg{&sys.scheduler()};
  auto owner = caf::make_actor<probe_actor, caf::strong_actor_ptr>(
    sys.next_actor_id(), sys.node(), &sys, cfg);
  auto& self = static_cast<probe_actor&>(*owner->get());
  require_of_caf(self.owned_the_thread,
                 "a thread has the ID of the actor that it constructs");

  caf::detail::default_mailbox other;
  auto* own = self.swap_mailbox(&other);
  require_of_caf(&self.mailbox() == &other,
                 "an actor's mailbox can be replaced");
  self.swap_mailbox(own);

  caf::mailbox_element unawaited{nullptr, caf::make_message_id(1).response_id(),
                                 caf::make_message()};
  require_of_caf(self.activate(&sys.scheduler(), unawaited) == result::dropped,
                 "an actor drops a response that it does not wait for");

  auto was_told = false;
  self.attach_functor([&] { was_told = self.has_seen_end; });
  caf::mailbox_element last{nullptr, caf::make_message_id(),
                            caf::make_message(caf::close_atom_v)};
  require_of_caf(
    self.reactivate(last) == result::terminated && was_told,
    "an actor that ends calls run_actions before its monitors are told");
}

} // namespace

void check_caf_line(caf::actor_system& sys) {
  require_of_caf(
    caf::version::get_major() == CAF_VERSION_MAJOR
      && caf::version::get_minor() == CAF_VERSION_MINOR,
    "CAF's library has the version that libcausal was compiled for");
  require_of_caf(std::chrono::steady_clock::now().time_since_epoch().count()
                   > 0,
                 "the steady clock is positive");
  check_timer_closures(sys);
  check_actor_life(sys);
}

caf::mailbox_element_ptr make_blank_element() {
  return caf::make_mailbox_element(nullptr, caf::make_message_id(),
                                   caf::message{});
}

} // namespace causal::detail
