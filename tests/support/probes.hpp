#pragma once

// Small actors that show what has come with a message.

#include "support/node.hpp"

namespace test {

/// Answers a number with the stamp of its send, which is empty if it had none.
inline caf::behavior mirror(self_ptr self) {
  return {[self](int32_t) {
    return self->message_stamp().value_or(causal::stamp{});
  }};
}

/// One request from a causal actor to a `mirror`.
struct reflection {
  causal::stamp sent;
  /// What the mirror has seen.
  causal::stamp arrived;
  /// The stamps of the response's send and of its receive.
  std::optional<causal::stamp> answered;
  causal::stamp received;
  caf::error problem;
};

/// Sends the request from `self`, and later calls `done`.
inline void reflect(self_ptr self, const caf::actor& to,
                    const std::function<void(reflection)>& done) {
  auto response = self->mail(int32_t{1}).request(to, caf::infinite);
  auto sent = self->stamp();
  std::move(response).then(
    [=](const causal::stamp& arrived) {
      done({sent, arrived, self->message_stamp(), self->stamp(), {}});
    },
    [=](const caf::error& problem) {
      done({sent, {}, {}, {}, problem});
    });
}

/// Sends the request from a new actor, and waits for the response.
inline reflection reflect(harness& from, const caf::actor& to) {
  channel<reflection> result;
  from.run([=](self_ptr self) {
    reflect(self, to, [result](reflection x) { result.put(std::move(x)); });
  });
  return result.take();
}

/// Checks that both ways had their stamps.
inline void check_stamped(const reflection& x) {
  REQUIRE(x.problem == caf::error{});
  CHECK((x.arrived == x.sent));
  CHECK(compare(x.arrived.vector(), x.sent.vector()) == causal::order::equal);
  REQUIRE(x.answered.has_value());
  CHECK(compare(x.sent, *x.answered) == causal::order::before);
  CHECK(compare(*x.answered, x.received) == causal::order::before);
}

} // namespace test
