// One node starts again, and the others do not.

#include "support/node.hpp"
#include "support/temporary_store.hpp"
#include "support/wiretap.hpp"

using namespace test;
using causal::errc;

namespace {

/// Two members with a state each, of which the first stores.
struct two_nodes : temporary_store {
  two_nodes() {
    start(0);
    start(1);
    meet();
    nodes[0]->keep("near", 1);
    nodes[1]->keep("far", 2);
    save(*nodes[0]);
  }

  void start(size_t i) {
    nodes[i].reset();
    nodes[i].emplace(at(ports[i], {ports[1 - i].address()}));
  }

  /// Waits until each knows the present run of the other.
  void meet() {
    for (size_t i = 0; i < 2; ++i)
      eventually([&] {
        return nodes[i]->await_peer(ports[1 - i].address()).node
               == nodes[1 - i]->sys.node();
      });
  }

  caf::expected<causal::snapshot> try_to_save(node& x,
                                              bool accepts_loss = false) {
    auto how = options();
    how.accept_lost_states = accepts_loss;
    return causal::take_snapshot(x.sys, how);
  }

  void check_refusal(node& x, const std::string& words) {
    auto before = list().back().key;
    auto result = try_to_save(x);
    REQUIRE(!result);
    check_error(result.error(), errc::node_restarted,
                {words.c_str(), "accept_lost_states"});
    CHECK(list().back().key == before);
  }

  /// Both nodes must be new runs.
  void restore() {
    auto restoration = begin(*nodes[0]);
    REQUIRE(causal::await_restore(nodes[1]->sys, patience) == caf::error{});
    nodes[0]->keep("near", 0);
    nodes[1]->keep("far", 0);
    node::value_of(restoration.finish());
  }

  std::array<reserved_port, 2> ports;
  std::array<std::optional<node>, 2> nodes;
};

} // namespace

TEST_CASE_METHOD(two_nodes,
                 "a node's new run keeps snapshots out of the store") {
  auto restarted = GENERATE(0U, 1U);
  auto enrolls_afresh = GENERATE(false, true);
  start(restarted);
  meet();
  if (enrolls_afresh)
    nodes[restarted]->keep(restarted == 0 ? "near" : "far", 0);
  for (auto& x : nodes)
    check_refusal(*x, ports[restarted].address());
  check_error(
    nodes[0]->error_from(causal::spawn_snapshot_actor(nodes[0]->sys, options()),
                         causal::take_atom_v, std::string{"named"}),
    errc::node_restarted, {});
  CHECK(!nodes[0]->take().key());
  // One word from the user is enough, for the other node too.
  CHECK(try_to_save(*nodes[0], true));
  for (auto& x : nodes)
    CHECK(try_to_save(*x));
}

TEST_CASE_METHOD(two_nodes,
                 "after a restore, snapshots are stored until the next loss") {
  start(0);
  start(1);
  meet();
  check_refusal(*nodes[0], "new run");
  restore();
  auto stores_first = GENERATE(false, true);
  auto storing = GENERATE(0U, 1U);
  if (stores_first)
    CHECK(money_in(node::value_of(try_to_save(*nodes[storing]))) == 3);
  start(1 - storing);
  meet();
  check_refusal(*nodes[storing], ports[1 - storing].address());
}

TEST_CASE_METHOD(two_nodes,
                 "a node without states may restart, and any may be removed") {
  SECTION("without states") {
    start(1);
    meet();
    node::value_of(try_to_save(*nodes[0], true));
    start(1);
    meet();
  }
  SECTION("removed") {
    nodes[1].reset();
    nodes[0]->await_peer(ports[1].address(), false);
    nodes[0]
      ->ask_later(nodes[0]->peers,
                  caf::make_message(caf::delete_atom_v, ports[1].address()))
      .take();
  }
  CHECK(node::value_of(try_to_save(*nodes[0])).names() == lines{"near"});
}

TEST_CASE_METHOD(two_nodes,
                 "a guest with states may shut down, but not vanish") {
  auto& host = *nodes[0];
  std::optional<node> guest{std::in_place};
  // The node that stores need not be the one that has the guest.
  wiretap line{ports[GENERATE(0U, 1U)].number()};
  node::value_of(guest->sys.middleman().connect("127.0.0.1", line.port()));
  guest->keep("visitor", 4);
  eventually([&] {
    auto snap = try_to_save(host);
    return snap && money_in(*snap) == 7;
  });
  auto await_absence = [&] {
    eventually([&] {
      auto snap = causal::take_snapshot(host.sys);
      return snap && money_in(*snap) == 3;
    });
  };
  SECTION("with a goodbye") {
    guest.reset();
    await_absence();
    CHECK(try_to_save(host));
  }
  SECTION("without one") {
    line.cut();
    await_absence();
    check_refusal(host, "without shutting down");
  }
}

TEST_CASE_METHOD(two_nodes,
                 "a new run does not store while the others are away") {
  start(0);
  meet();
  node::value_of(try_to_save(*nodes[0], true));
  nodes[1].reset();
  nodes[0].reset();
  nodes[0].emplace(at(ports[0]));
  check_refusal(*nodes[0], ports[1].address() + " is away");
}

TEST_CASE_METHOD(temporary_store,
                 "a lone process may start afresh in a used store") {
  for (int32_t run = 0; run < 2; ++run) {
    node alone;
    alone.keep("state", run);
    CHECK(money_in(save(alone)) == run);
  }
}
