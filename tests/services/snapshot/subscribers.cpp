// What the subscribers of snapshots get.

#include "support/node.hpp"
#include "support/temporary_store.hpp"

#include "services/snapshot/paced_subscribers.hpp"

using namespace test;
using causal::snapshot;

namespace {

/// Subscribes a new actor of `h` at `feed`, which `pause` holds up at first.
caf::actor subscribe(harness& h, const caf::actor& feed,
                     const channel<snapshot>& seen,
                     std::optional<gate> pause = {}) {
  auto result = h.spawn([=](caf::event_based_actor*) -> caf::behavior {
    return {[seen, pause = pause](const snapshot& x) mutable {
      if (pause)
        std::exchange(pause, std::nullopt)->pass();
      seen.put(x);
    }};
  });
  h.ask_later(feed, caf::make_message(caf::subscribe_atom_v, result)).take();
  return result;
}

struct two_nodes : temporary_store {
  two_nodes() { node::value_of(causal::await_peers(near.sys, patience)); }

  reserved_port port;
  node far{at(port)};
  node near{lines{"--causal.peers=" + port.address()}};
};

} // namespace

TEST_CASE_METHOD(two_nodes, "a stored snapshot has its key, wherever it goes") {
  channel<snapshot> seen_near;
  channel<snapshot> seen_far;
  std::array readers{subscribe(near, near.snapshots, seen_near),
                     subscribe(far, far.snapshots, seen_far)};
  CHECK(!near.take().key());
  auto stored = save(near, "named");
  auto key = list().back().key;
  CHECK(stored.key() == key);
  for (const auto& seen : {seen_near, seen_far}) {
    CHECK(!seen.take().key());
    CHECK(seen.take().key() == key);
  }
  CHECK(node::value_of(causal::load_snapshot(near.sys, *store, key)).key()
        == key);
  auto later = node::value_of(causal::take_snapshot(near.sys, options()));
  CHECK(later.key() == list().back().key);
}

TEST_CASE_METHOD(two_nodes,
                 "a slow subscriber gets the latest, and the latest stored") {
  auto is_remote = GENERATE(false, true);
  gate pause;
  channel<snapshot> seen;
  channel<snapshot> seen_at_once;
  auto slow = subscribe(
    far, is_remote ? far.import(near, near.snapshots) : far.snapshots, seen,
    pause);
  auto quick = subscribe(far, far.snapshots, seen_at_once);
  std::vector<uint64_t> numbers;
  constexpr size_t stored_one = 15;
  for (size_t i = 0; i < 20; ++i) {
    numbers.push_back((i == stored_one ? save(near) : near.take()).number());
    CHECK(seen_at_once.take().number() == numbers.back());
  }
  pause.open();
  for (size_t i = 0; i < causal::detail::paced_subscribers::max_unhandled; ++i)
    CHECK(seen.take().number() == numbers[i]);
  CHECK(seen.take().number() == numbers[stored_one]);
  CHECK(seen.take().number() == numbers.back());
  auto next = near.take();
  CHECK(seen.take().number() == next.number());
}
