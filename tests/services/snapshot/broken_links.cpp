// A link breaks and comes back. Each store must then keep its last snapshot
// from before the break, since the later ones lack the messages that were lost.

#include "support/log_capture.hpp"
#include "support/node.hpp"
#include "support/temporary_store.hpp"
#include "support/wiretap.hpp"

using namespace test;

namespace {

/// Two nodes whose link the test can break. `near` is the one that stores.
struct breakable_link {
  breakable_link() { node::value_of(causal::await_peers(near.sys, patience)); }

  void break_and_reconnect() {
    line.cut();
    log.line_with("node " + line.address());
    eventually(
      [&] { return static_cast<bool>(causal::take_snapshot(near.sys)); });
  }

  /// Stores more snapshots than `how.keep`, which pushes earlier ones out.
  void store_several(const causal::snapshot_options& how) {
    for (size_t i = 0; i < how.keep + 2; ++i)
      node::value_of(causal::take_snapshot(near.sys, how));
  }

  void store_accepting_loss(causal::snapshot_options how) {
    how.accept_lost_states = true;
    node::value_of(causal::take_snapshot(near.sys, how));
  }

  /// For a store that is written with a `keep` of one.
  void check_pinned(const temporary_store& in, causal::snapshot_key key) const {
    REQUIRE(in.list().size() == 2);
    CHECK(in.list().front().key == key);
    log.line_with("under the key " + to_string(key));
  }

  log_capture log;
  reserved_port port;
  node far{at(port)};
  wiretap line{port.number()};
  node near{lines{"--causal.peers=" + line.address()}};
};

/// Passes each call on to another store, but runs `before_list` first.
struct flaky_store final : causal::snapshot_store {
  caf::expected<causal::snapshot_key>
  add(const std::string& name,
      const std::vector<std::string_view>& blocks) override {
    return inner->add(name, blocks);
  }

  caf::expected<std::vector<causal::stored_snapshot>> list() override {
    if (auto problem = before_list())
      return problem;
    return inner->list();
  }

  caf::expected<lines> read(causal::snapshot_key key) override {
    return inner->read(key);
  }

  caf::error remove(causal::snapshot_key key) override {
    return inner->remove(key);
  }

  std::shared_ptr<causal::snapshot_store> inner;
  std::function<caf::error()> before_list = [] { return caf::error{}; };
};

} // namespace

TEST_CASE_METHOD(temporary_store,
                 "the last snapshot from before a broken link is kept") {
  breakable_link link;
  link.far.keep("far", 1);
  auto before = *save(link.near).key();
  link.break_and_reconnect();
  link.store_several(options(1));
  link.check_pinned(*this, before);
  link.store_accepting_loss(options(1));
  CHECK(list().size() == 1);
}

TEST_CASE_METHOD(temporary_store,
                 "a broken link is remembered while the store cannot be read") {
  auto throws = GENERATE(false, true);
  breakable_link link;
  link.far.keep("far", 1);
  auto flaky = std::make_shared<flaky_store>();
  auto how = options(1);
  flaky->inner = std::exchange(how.store, flaky);
  auto before
    = *node::value_of(causal::take_snapshot(link.near.sys, how)).key();
  link.break_and_reconnect();
  auto working = std::exchange(flaky->before_list, [throws]() -> caf::error {
    if (throws)
      throw std::runtime_error{"offline"};
    return caf::sec::runtime_error;
  });
  CHECK(!causal::take_snapshot(link.near.sys, how));
  flaky->before_list = working;
  link.store_several(how);
  link.check_pinned(*this, before);
}

TEST_CASE_METHOD(
  temporary_store,
  "a broken link right after a restore keeps what was restored") {
  std::vector<causal::snapshot_key> keys;
  auto earlier_snapshots = GENERATE(0U, 1U, 2U);
  CAPTURE(earlier_snapshots);
  {
    breakable_link link;
    link.far.keep("far", 1);
    while (keys.size() < earlier_snapshots)
      keys.push_back(*save(link.near).key());
  }
  breakable_link link;
  causal::restore_options oldest;
  if (!keys.empty())
    oldest.snapshot = to_string(keys.front());
  auto restoration = begin(link.near, oldest);
  REQUIRE(causal::await_restore(link.far.sys, patience) == caf::error{});
  link.far.keep("far", 0);
  node::value_of(restoration.finish());
  link.break_and_reconnect();
  link.store_several(options(1));
  REQUIRE(list().size() == keys.size() + 1);
  for (size_t i = 0; i < keys.size(); ++i)
    CHECK(list()[i].key == keys[i]);
  link.log.line_with(keys.empty() ? "the store has none from before"
                                  : "under the key " + to_string(keys.back()));
}

TEST_CASE("each store keeps its own snapshot from before a broken link") {
  std::array<temporary_store, 2> stores;
  breakable_link link;
  link.far.keep("far", 1);
  // This makes the keys differ between the stores.
  stores[1].save(link.near);
  std::array before{*stores[0].save(link.near).key(),
                    *stores[1].save(link.near).key()};
  link.break_and_reconnect();
  for (size_t i = 0; i < stores.size(); ++i) {
    link.store_several(stores[i].options(1));
    link.check_pinned(stores[i], before[i]);
  }
  link.store_accepting_loss(stores[0].options(1));
  CHECK(stores[0].list().size() == 1);
  link.store_several(stores[1].options(1));
  CHECK(stores[1].list().front().key == before[1]);
}

TEST_CASE_METHOD(
  temporary_store,
  "accepting a broken link covers that break, and no later one") {
  breakable_link link;
  link.far.keep("far", 1);
  save(link.near);
  link.break_and_reconnect();
  link.store_accepting_loss(options(1));
  link.store_several(options(1));
  REQUIRE(list().size() == 1);
  auto before = list().back().key;
  link.break_and_reconnect();
  link.store_several(options(1));
  link.check_pinned(*this, before);
}

TEST_CASE_METHOD(temporary_store,
                 "a broken link to a node without states keeps nothing") {
  breakable_link link;
  link.near.keep("near", 1);
  save(link.near);
  link.break_and_reconnect();
  link.store_several(options(1));
  CHECK(list().size() == 1);
}
