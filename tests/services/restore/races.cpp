// Restores that fail or follow each other, and storing at awkward moments.

#include "services/restore/message_recorder.hpp"
#include "support/log_capture.hpp"
#include "support/node.hpp"
#include "support/temporary_store.hpp"

#include "core/service_actor.hpp"

#include <pthread.h>

using namespace test;

using causal::errc;

namespace {

/// A store with a snapshot of one actor, "a".
struct store_with_snapshot : temporary_store {
  store_with_snapshot() {
    harness h;
    auto actor = spawn_skipping_recorder(h, "a");
    save(h);
  }
};

/// Notes the threads that add to another store, and cannot remove from it.
struct append_only_store final : causal::snapshot_store {
  explicit append_only_store(std::shared_ptr<snapshot_store> x)
    : inner(std::move(x)) {}

  caf::expected<causal::snapshot_key>
  add(const std::string& name,
      const std::vector<std::string_view>& blocks) override {
    std::array<char, 16> thread{};
    pthread_getname_np(pthread_self(), thread.data(), thread.size());
    threads.emplace_back(thread.data());
    return inner->add(name, blocks);
  }

  caf::expected<std::vector<causal::stored_snapshot>> list() override {
    return inner->list();
  }

  caf::expected<std::vector<std::string>>
  read(causal::snapshot_key key) override {
    return inner->read(key);
  }

  caf::error remove(causal::snapshot_key) override {
    if (throws)
      throw std::runtime_error{"cannot remove"};
    return causal::detail::fail(errc::unusable_file, "cannot remove");
  }

  std::shared_ptr<snapshot_store> inner;
  lines threads;
  bool throws = false;
};

} // namespace

TEST_CASE_METHOD(store_with_snapshot,
                 "an actor that is late for a failed restore ends as well") {
  harness h;
  auto restoration = std::optional{begin(h)};
  caf::actor late;
  SECTION("if it initializes afterwards") {
    late = spawn_recorder<caf::lazy_init>(h, {"a"});
    restoration.reset();
  }
  SECTION("if it is spawned afterwards") {
    restoration.reset();
    late = spawn_recorder(h, {"a"});
  }
  SECTION("if it initializes during the next restore") {
    late = spawn_recorder<caf::lazy_init>(h, {"a"});
    restoration.reset();
    auto next = begin(h);
    auto successor = spawn_recorder(h, must_be_restored("a"));
    h.value_of(next.finish());
  }
  std::ignore = h.error_from(late, caf::get_atom_v);
  check_error(h.exit_reason_of(late), errc::restoring, {"given up"});
}

TEST_CASE_METHOD(store_with_snapshot,
                 "a restore of an empty store ends a failed one's hold") {
  snapshot_harness h;
  std::ignore = begin(h);
  h.value_of(temporary_store{}.begin(h).finish());
  auto fresh = spawn_recorder(h, {"a"});
  CHECK(h.ask<int32_t>(fresh, caf::get_atom_v) == 99);
  CHECK(h.take().names() == lines{"a"});
}

TEST_CASE_METHOD(
  store_with_snapshot,
  "a restore can be repeated before the first one's actors have ended") {
  harness h{[](caf::actor_system_config& cfg) {
    causal::init(cfg);
    cfg.set(port::worker_threads_option, 1);
  }};
  auto restoration = std::optional{begin(h)};
  auto first = spawn_recorder(h, must_be_restored("a"));
  h.value_of(causal::detail::list_enrolled(h.sys, patience));
  gate worker;
  h.spawn([worker](caf::event_based_actor*) { worker.pass(); });
  worker.await_arrival();
  restoration.reset();
  caf::actor second;
  causal::restore_options options;
  options.factories["a"] = [&](const std::string& name) {
    second = spawn_recorder<caf::detached>(h, must_be_restored(name));
  };
  auto report = begin(h, options).finish();
  worker.open();
  h.value_of(std::move(report));
  CHECK(h.ask<int32_t>(second, caf::get_atom_v) == 99);
  check_error(h.exit_reason_of(first), errc::restoring, {"given up"});
}

TEST_CASE_METHOD(store_with_snapshot,
                 "await_restore waits for each restore anew") {
  std::array<reserved_port, 2> ports;
  node leader{at(ports[0], {ports[1].address()})};
  node follower{at(ports[1])};
  auto finds_one = [&] { return !causal::await_restore(follower.sys, 1ms); };
  std::ignore = begin(leader);
  CHECK(!finds_one());
  auto restoration = begin(leader);
  CHECK(finds_one());
  CHECK(finds_one());
  auto actor = spawn_recorder(follower, must_be_restored("a"));
  leader.value_of(restoration.finish());
  CHECK(!finds_one());
  // With nothing to restore, the leader waits for no actor.
  leader.value_of(temporary_store{}.begin(leader).finish());
  CHECK(finds_one());
}

TEST_CASE_METHOD(temporary_store,
                 "a map comes back though its keys are lost handles") {
  using scores = std::map<caf::actor, int32_t>;
  {
    snapshot_harness h;
    auto known = h.keep("known", 0);
    auto nameless = [&h] { return h.run([](self_ptr) {}); };
    auto board
      = h.keep("board", scores{{nameless(), 1}, {nameless(), 1}, {known, 2}});
    save(h);
  }
  snapshot_harness h;
  auto restoration = begin(h);
  auto known = h.keep("known", 0);
  auto board = h.keep("board", scores{});
  CHECK(h.value_of(restoration.finish()).with_lost_handles
        == std::set<std::string>{"board"});
  CHECK((h.value_of(h.take().state<scores>("board"))
         == scores{{caf::actor{}, 1}, {known, 2}}));
}

TEST_CASE_METHOD(temporary_store,
                 "a message is not stored without a part of it") {
  std::array<reserved_port, 2> ports;
  std::array<node, 2> nodes{node{at(ports[0], {ports[1].address()})},
                            node{at(ports[1])}};
  auto& h = nodes[0];
  h.value_of(causal::await_peers(h.sys, patience));
  auto& home = nodes[GENERATE(0U, 1U)];
  auto receiver = home.keep("receiver", 0);
  auto sender = home.run([receiver](self_ptr self) {
    self->mail(1, caf::make_error(caf::sec::runtime_error, socket_handle{}))
      .send(receiver);
  });
  CHECK_THAT(
    causal::describe(h.error_from(
      causal::spawn_snapshot_actor(h.sys, options()), causal::take_atom_v)),
    Catch::Contains("cannot be serialized"));
  CHECK(list().empty());
}

TEST_CASE_METHOD(store_with_snapshot,
                 "a stored snapshot stands though an old one cannot go") {
  auto full = std::make_shared<append_only_store>(store);
  full->throws = GENERATE(false, true);
  auto how = options(1);
  how.store = full;
  log_capture log;
  harness h;
  h.ask<causal::snapshot>(causal::spawn_snapshot_actor(h.sys, how),
                          causal::take_atom_v);
  CHECK(list().size() == 2);
  CHECK_THAT(log.line_with("cannot remove"), Catch::Contains("is stored"));
}

TEST_CASE_METHOD(temporary_store,
                 "a snapshot during the shutdown is stored off the workers") {
  auto watched = std::make_shared<append_only_store>(store);
  auto how = options();
  how.store = watched;
  gate busy;
  {
    harness h;
    auto storing = causal::spawn_snapshot_actor(h.sys, how);
    causal::detail::run_in(storing.address(), [busy] { busy.pass(); });
    busy.await_arrival();
    h.tell(storing, causal::take_atom_v);
    // The registry keeps this service until the shutdown ends it.
    auto canary = causal::spawn_peers_actor(h.sys);
    h.sys.registry().put(canary.id(), canary);
    canary->attach_functor([busy] { busy.open(); });
  }
  CHECK(watched->threads == lines{"causal.store"});
}
