// Unchanged states are left out between nodes. The bytes are counted on the
// wire, and each state is compared with what its actor was given.

#include "support/node.hpp"
#include "support/seeded_random.hpp"
#include "support/temporary_store.hpp"
#include "support/wiretap.hpp"

using namespace test;

namespace {

/// More than the names, stamps and handles of all notes take together.
constexpr size_t note_size = 10'000;

using note = std::pair<std::string, caf::actor>;

class note_keeper final : public causal::event_based_actor {
public:
  note_keeper(caf::actor_config& cfg, const std::string& name, note first)
    : event_based_actor(cfg), note_(std::move(first)) {
    enroll(name, note_);
  }

  caf::behavior make_behavior() override {
    return {[this](const std::string& text) {
      note_.first = text;
      return int32_t{0};
    }};
  }

private:
  note note_;
};

/// `far` has the notes, and its link to `near` is tapped.
struct remote_notes {
  remote_notes() {
    harness::value_of(causal::await_peers(far.sys, patience));
    eventually([this] { return !near.peer_list().peers.empty(); });
    tap.watch([this](wiretap::frame& x) { bytes += x.payload.size(); });
    while (truth.size() < 50)
      add();
  }

  std::string next_text() {
    return std::to_string(++texts) + std::string(note_size, '.');
  }

  void add(const caf::actor& handle = nullptr) {
    auto name = "note-" + std::to_string(texts);
    truth[name] = next_text();
    keepers[name]
      = far.own(far.sys.spawn<note_keeper>(name, note{truth[name], handle}));
  }

  void change(const std::string& name) {
    far.ask<int32_t>(keepers.at(name), truth[name] = next_text());
  }

  /// Checks the snapshot, keeps it, and returns how many notes it took.
  size_t take(const causal::snapshot_options& options = {}) {
    bytes = 0;
    latest = harness::value_of(causal::take_snapshot(near.sys, options));
    std::map<std::string, std::string> seen;
    for (const auto& name : latest.names())
      seen[name] = harness::value_of(latest.state<note>(name)).first;
    REQUIRE((seen == truth));
    return bytes / note_size;
  }

  /// An actor that is still ending its last run is recorded anew.
  void take_until_none_is_sent(const causal::snapshot_options& options = {}) {
    eventually([&] { return take(options) == 0; });
  }

  std::atomic<size_t> bytes = 0;
  size_t texts = 0;
  reserved_port port;
  node near{at(port)};
  wiretap tap{port.number()};
  node far{lines{"--causal.peers=" + tap.address()}};
  std::map<std::string, std::string> truth;
  std::map<std::string, caf::actor> keepers;
  causal::snapshot latest;
};

} // namespace

TEST_CASE_METHOD(remote_notes,
                 "a node sends only the states that have changed") {
  CHECK(take() >= truth.size());
  take_until_none_is_sent();
  change("note-7");
  add();
  CHECK(take() == 2);
  latest = {};
  // The snapshot actor lets go of it a moment after it has answered.
  eventually([this] {
    auto sent = take();
    latest = {};
    return sent >= truth.size();
  });
}

TEST_CASE_METHOD(remote_notes, "a state that is left out keeps its handles") {
  auto other = keepers.at("note-3");
  auto proxy = near.connect(far.publish(other));
  add(other);
  temporary_store disk;
  take_until_none_is_sent(disk.options());
  CHECK((harness::value_of(latest.state<note>("note-50")).second == proxy));
  snapshot_harness later;
  auto restoration = disk.begin(later);
  std::map<std::string, caf::actor> restored;
  for (const auto& name : restoration.names())
    restored[name] = later.own(later.sys.spawn<note_keeper>(name, note{}));
  harness::value_of(restoration.finish());
  CHECK((harness::value_of(later.take().state<note>("note-50"))
         == note{truth.at("note-50"), restored.at("note-3")}));
}

TEST_CASE_METHOD(remote_notes,
                 "snapshots of all kinds in any order get the latest states") {
  seeded_random random{1};
  temporary_store disk;
  std::vector<causal::snapshot> kept(3);
  for (int step = 0; step < 60; ++step) {
    CAPTURE(step);
    auto name = std::next(truth.begin(),
                          static_cast<ptrdiff_t>(random.below(truth.size())))
                  ->first;
    if (random.one_in(2)) {
      change(name);
    } else if (random.one_in(2)) {
      add();
    } else {
      caf::anon_send_exit(keepers.at(name), caf::exit_reason::kill);
      CHECK(harness::exit_reason_of(keepers.at(name))
            == caf::error{caf::exit_reason::kill});
      truth.erase(name);
      keepers.erase(name);
    }
    causal::snapshot_options only;
    only.only = {truth.begin()->first};
    if (random.one_in(4))
      harness::value_of(causal::take_snapshot(near.sys, only));
    if (random.one_in(4))
      random.pick(kept) = far.take();
    take(random.one_in(3) ? disk.options() : causal::snapshot_options{});
    random.pick(kept) = random.one_in(4) ? std::exchange(latest, {}) : latest;
  }
}
