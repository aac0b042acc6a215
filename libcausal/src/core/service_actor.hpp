#pragma once

#include "causal/common/types.hpp"
#include "causal/detail/compat/mail.hpp"
#include "compat/elements.hpp"
#include "compat/pinned_actor.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

/// Base of the services' actors. They do not have the mixin, so talking to them
/// adds no causality to a program. Each overrides `on_end`, and fails its open
/// requests there.
class service_actor : public pinned_actor {
public:
  service_actor(caf::actor_config& cfg, std::shared_ptr<runtime> home, lane on)
    : pinned_actor(cfg, home->thread_for(on)), home_(std::move(home)) {
    home_->add_service(address());
  }

protected:
  runtime& home() const noexcept { return *home_; }

  caf::actor_addr sender_address() {
    return caf::actor_cast<caf::actor_addr>(current_sender());
  }

private:
  std::shared_ptr<runtime> home_;
};

/// Spawns a service as a hidden actor, which a system does not wait for.
/// Its constructor gets the config, the runtime and `xs`.
template <class Service, class... Ts>
caf::actor spawn_service(caf::actor_system& sys, Ts... xs) {
  return sys.spawn<Service, caf::hidden>(runtime::of(sys), std::move(xs)...);
}

/// Sends `xs` with no sender, unless the receiver has gone.
template <class... Ts>
void notify(const caf::actor_addr& receiver, Ts&&... xs) {
  if (auto actor = caf::actor_cast<caf::strong_actor_ptr>(receiver))
    post(actor, caf::make_message(std::forward<Ts>(xs)...));
}

/// Sends a request from outside the actors, and waits for the response.
template <class F, class... Ts>
caf::error ask(caf::actor_system& sys, const caf::actor& whom, F on_response,
               Ts... xs) {
  caf::error problem;
  caf::scoped_actor self{sys, true};
  mail(self.ptr(), std::move(xs)...)
    .request(whom, caf::infinite)
    .receive(on_response, [&problem](caf::error& x) {
      // CAF 1.0 bounces a request with an empty error.
      problem = x ? std::move(x) : caf::sec::request_receiver_down;
    });
  return problem;
}

/// A closure in a message, by which other threads reach a service.
struct task {
  std::function<void()> run;
};

/// Has `f` run in `receiver`, unless that ends first. So `f` may use it.
inline void run_in(const caf::actor_addr& receiver, std::function<void()> f) {
  notify(receiver, task{std::move(f)});
}

/// Has `f` run on the thread of CAF's clock, unless the system ends first.
void run_after(caf::actor_system& sys, caf::timespan delay,
               std::function<void()> f);

} // namespace causal::detail
