// What really travels between two nodes, and what happens when it is damaged.

#include "support/log_capture.hpp"
#include "support/probes.hpp"
#include "support/wiretap.hpp"

using namespace test;

namespace {

/// `near` reaches the actor `there` of `far` through the tap.
struct tapped_nodes {
  template <class F>
  explicit tapped_nodes(F behavior)
    : there(far.spawn(behavior)), tap(far.publish(there)) {}

  node far;
  caf::actor there;
  wiretap tap;
  node near;
};

/// Has `self` hear from `count` new actors, and then calls `done`.
void hear_from_new_actors(self_ptr self, int count,
                          const std::function<void()>& done) {
  if (count == 0)
    return done();
  reflect(self, self->spawn(mirror), [=](const reflection&) {
    hear_from_new_actors(self, count - 1, done);
  });
}

void keep_reflecting(self_ptr self, const caf::actor& to, int count,
                     const channel<reflection>& results) {
  reflect(self, to, [=](const reflection& x) {
    results.put(x);
    if (count > 1)
      keep_reflecting(self, to, count - 1, results);
  });
}

} // namespace

TEST_CASE("actors that know 1,000 others pay at most 48 bytes a message") {
  channel<bool> ready;
  tapped_nodes two{[ready](self_ptr self) {
    hear_from_new_actors(self, 1000, [ready] { ready.put(true); });
    return mirror(self);
  }};
  ready.take();
  channel<size_t> sizes;
  two.tap.watch([sizes](wiretap::frame& x) {
    if (x.is_for_actor() && x.trailer_size() > 0)
      sizes.put(x.trailer_size());
  });
  constexpr int rounds = 200;
  channel<reflection> results;
  two.near.run([results, to = two.near.connect(two.tap.port())](self_ptr self) {
    hear_from_new_actors(self, 1000,
                         [=] { keep_reflecting(self, to, rounds, results); });
  });
  for (int round = 0; round < rounds; ++round) {
    auto x = results.take();
    check_stamped(x);
    // The first two messages bring each side's 1,000 entries.
    auto size = sizes.take();
    CHECK((round < 2 ? size > 1000 : size <= 48));
    CHECK(x.received.vector().entries().size() == 2002);
  }
}

TEST_CASE("a reconnect restarts the session, without a wrong stamp") {
  tapped_nodes two{mirror};
  channel<reflection> results;
  auto asker = two.near.spawn([results](self_ptr self) -> caf::behavior {
    return {[=](const caf::actor& to) {
      hear_from_new_actors(self, 3,
                           [=] { keep_reflecting(self, to, 3, results); });
    }};
  });
  for (int connection = 0; connection < 3; ++connection) {
    caf::actor to;
    // For a moment, CAF still offers the handle of the last connection.
    eventually([&] {
      to = two.near.connect(two.tap.port());
      return !to->getf(caf::abstract_actor::is_terminated_flag);
    });
    two.near.tell(asker, to);
    for (int i = 0; i < 3; ++i)
      check_stamped(results.take());
    two.tap.cut();
    CHECK(harness::exit_reason_of(to)
          == caf::error{caf::exit_reason::remote_link_unreachable});
    eventually([&] { return two.far.peer_list().peers.empty(); });
  }
}

TEST_CASE("another version of the wire format is refused, and logged") {
  log_capture log;
  tapped_nodes two{mirror};
  two.tap.watch([](wiretap::frame& x) {
    if (x.trailer_size() > 0)
      x.payload.back() = 9;
  });
  auto x = reflect(two.near, two.near.connect(two.tap.port()));
  CHECK(x.problem == caf::error{});
  CHECK(x.arrived.empty());
  CHECK_THAT(log.line_with("wire format"),
             Catch::Contains("speaks version 9")
               && Catch::Contains("this node version 2"));
}

TEST_CASE("a damaged stamp is refused with its reason, and the nodes go on") {
  auto [damage, reason]
    = GENERATE(table<std::string, std::string>({{"truncated", "truncated"},
                                                {"malformed", "out of range"},
                                                {"oversized", "too large"}}));
  CAPTURE(damage);
  log_capture log;
  tapped_nodes two{mirror};
  auto to = two.near.connect(two.tap.port());
  check_stamped(reflect(two.near, to));
  two.tap.watch([damage = damage, done = false](wiretap::frame& x) mutable {
    if (!x.is_for_actor() || x.trailer_size() == 0 || std::exchange(done, true))
      return;
    auto size = x.payload.end() - 5;
    if (damage == "truncated") {
      *size = static_cast<uint8_t>(*size - 3);
      x.payload.erase(size - 3, size);
    } else if (damage == "malformed") {
      std::fill(size - 5, size, 0xFF);
    } else {
      size[3] = 0x7F;
    }
  });
  check_error(reflect(two.near, to).problem, causal::errc::network_failure,
              {"a stamp that is refused", reason.c_str()});
  CHECK_THAT(log.line_with("is refused"), Catch::Contains(reason));
  eventually([&] { return !reflect(two.near, to).problem; });
  check_stamped(reflect(two.near, to));
}

TEST_CASE("a snapshot's frames do not grow with the number of actors") {
  tapped_nodes two{mirror};
  check_stamped(reflect(two.near, two.near.connect(two.tap.port())));
  channel<bool> control_messages;
  two.tap.watch([control_messages](wiretap::frame& x) {
    // A heartbeat is at most this long.
    if (!x.is_for_actor() && x.trailer_size() > 12)
      control_messages.put(true);
  });
  size_t actors = 0;
  for (size_t goal : {1U, 500U}) {
    while (actors < goal)
      two.near.keep("keeper-" + std::to_string(actors++), 1);
    CHECK(two.far.take().names().size() == actors);
    // The marker, the flush, the report and the end.
    for (int i = 0; i < 4; ++i)
      control_messages.take();
    CHECK(control_messages.empty());
  }
}
