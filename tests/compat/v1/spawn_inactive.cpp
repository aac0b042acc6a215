#include "support/state_holder.hpp"

using namespace test;

TEST_CASE("an inactive actor is set up by its caller, and runs once launched") {
  snapshot_harness h;
  auto count = std::make_shared<int32_t>(1);
  channel<causal::stamp> stamps;
  auto [self, launch] = causal::spawn_inactive(h.sys);
  auto handle = h.own(caf::actor{self});
  self->enroll("inactive", *count);
  self->become([count, stamps, actor = self](int32_t x) {
    *count += x;
    stamps.put(actor->message_stamp().value_or(causal::stamp{}));
  });
  channel<causal::stamp> sends;
  h.run([=](self_ptr sender) {
    sender->mail(int32_t{2}).send(handle);
    sends.put(sender->stamp());
  });
  auto sent = sends.take();
  CHECK(stamps.empty());
  launch();
  CHECK(stamps.take() == sent);
  CHECK(money_in(h.take()) == 3);
}

TEST_CASE(
  "an inactive actor of any class is launched at the end of the scope") {
  snapshot_harness h;
  auto running = h.sys.registry().running();
  caf::actor handle;
  {
    auto [self, launch]
      = causal::spawn_inactive<state_holder<int32_t>,
                               caf::hidden + caf::detached>(h.sys, "kept", 5);
    handle = caf::actor{self};
    CHECK(self->getf(caf::abstract_actor::is_detached_flag));
  }
  CHECK(money_in(h.take()) == 5);
  CHECK(h.sys.registry().running() == running);
  h.kill(handle);
}
