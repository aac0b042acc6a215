// Long runs of sends, whose messages share an envelope while they wait.

#include "support/harness.hpp"

using namespace test;
using causal::stamp;

namespace {

/// More than one envelope can stand for.
constexpr int32_t burst_size = 20'000;

using stamps = std::vector<stamp>;

/// Sends the numbers to the receivers in turn, and returns the sends' stamps.
stamps send_burst(harness& h, const std::vector<caf::actor>& receivers) {
  channel<stamps> sent;
  h.run([=](self_ptr self) {
    stamps all;
    for (int32_t i = 0; i < burst_size; ++i) {
      if (i % 7000 == 6000)
        self->event("a gap in the run");
      self->mail(i).send(receivers[all.size() % receivers.size()]);
      all.push_back(self->stamp());
    }
    sent.put(std::move(all));
  });
  return sent.take();
}

/// Where the receivers of a burst note what came with each number.
struct inbox {
  template <class Self>
  caf::behavior fill(Self* self) const {
    return {[self, *this](int32_t i) {
      seen.put({i, self->message_stamp().value_or(stamp{})});
    }};
  }

  void check_against(const stamps& sent) const {
    std::set<int32_t> numbers;
    for (size_t left = sent.size(); left > 0; --left) {
      auto [i, x] = seen.take();
      const auto& truth = sent.at(static_cast<size_t>(i));
      if (x != truth || x.time() != truth.time()
          || x.vector() != truth.vector())
        FAIL(to_string(x) << " was sent as " << to_string(truth));
      numbers.insert(i);
    }
    CHECK(numbers.size() == sent.size());
  }

  channel<std::pair<int32_t, stamp>> seen;
};

size_t in_flight(harness& h) {
  auto snapshots = h.own(causal::spawn_snapshot_actor(h.sys));
  auto taken = h.ask<causal::snapshot>(snapshots, causal::take_atom_v);
  return taken.in_flight().size();
}

} // namespace

TEST_CASE("each message of a burst has the stamp of its own send") {
  harness h{with_clock(GENERATE("hybrid", "lamport"))};
  inbox box;
  auto receiver = [box](self_ptr self) { return box.fill(self); };
  box.check_against(
    send_burst(h, {h.spawn(receiver), h.spawn<caf::detached>(receiver),
                   h.spawn<caf::lazy_init>(receiver)}));
}

TEST_CASE("a burst keeps its stamps through an await and a snapshot") {
  harness h;
  inbox box;
  gate asked;
  auto slow = h.spawn([=](caf::event_based_actor* self) -> caf::behavior {
    auto promise = std::make_shared<caf::response_promise>();
    return {[=](caf::get_atom) {
              *promise = self->make_response_promise();
              asked.open();
              return *promise;
            },
            [=](caf::ok_atom) { promise->deliver(caf::ok_atom_v); }};
  });
  auto receiver = h.spawn([=](self_ptr self) {
    self->mail(caf::get_atom_v).request(slow, patience).await([](caf::ok_atom) {
    });
    return box.fill(self);
  });
  asked.pass();
  auto sent = send_burst(h, {receiver});
  CHECK(in_flight(h) == burst_size);
  h.tell(slow, caf::ok_atom_v);
  box.check_against(sent);
  CHECK(in_flight(h) == 0);
}

TEST_CASE("a burst that its receiver never takes leaves the snapshots") {
  harness h;
  gate busy;
  auto receiver = h.spawn([=](self_ptr self) -> caf::behavior {
    return {[=](int32_t) {
      busy.pass();
      self->quit();
    }};
  });
  send_burst(h, {receiver});
  busy.open();
  harness::await_exit(receiver);
  send_burst(h, {receiver});
  CHECK(in_flight(h) == 0);
}

TEST_CASE("a base class with its own enqueue sees each stamped message") {
  using actor = causal::clocked<port::filtering_actor>;
  harness h;
  inbox box;
  auto receiver = h.spawn([box](actor* self) { return box.fill(self); });
  box.check_against(send_burst(h, {receiver}));
  CHECK(caf::actor_cast<actor*>(receiver)->arrived == burst_size);
}
