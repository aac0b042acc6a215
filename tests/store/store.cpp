// The store, and what the snapshot actor puts there.

#include "support/node.hpp"
#include "support/seeded_random.hpp"
#include "support/temporary_store.hpp"

#include <sys/resource.h>

#include <csignal>

using namespace test;

using causal::errc;

namespace {

std::string noise(size_t size, uint64_t seed) {
  seeded_random chance{seed};
  std::string result(size, '\0');
  for (auto& c : result)
    c = static_cast<char>(chance.below(256));
  return result;
}

/// All that an application's own store has to do.
struct memory_store final : causal::snapshot_store {
  caf::expected<causal::snapshot_key>
  add(const std::string& name,
      const std::vector<std::string_view>& xs) override {
    on_add();
    entries.push_back({causal::snapshot_key{blocks.size()}, name, {}, 0});
    blocks.emplace_back(xs.begin(), xs.end());
    return entries.back().key;
  }

  caf::expected<std::vector<causal::stored_snapshot>> list() override {
    return entries;
  }

  caf::expected<std::vector<std::string>>
  read(causal::snapshot_key key) override {
    return blocks.at(static_cast<size_t>(key));
  }

  caf::error remove(causal::snapshot_key) override {
    return caf::sec::runtime_error;
  }

  std::function<void()> on_add = [] {};
  std::vector<causal::stored_snapshot> entries;
  std::vector<std::vector<std::string>> blocks;
};

} // namespace

TEST_CASE_METHOD(temporary_store,
                 "a store gives back exactly the blocks that it was given") {
  lines blocks{"", "x", noise(256 << 10U, 1), noise((512 << 10U) + 1, 2), "x"};
  auto key = harness::value_of(
    store->add("a'; DROP TABLE chunks; --", {blocks.begin(), blocks.end()}));
  store = harness::value_of(
    causal::open_store(path, causal::store_access::read_only));
  CHECK((harness::value_of(store->read(key)) == blocks));
  CHECK(list().at(0).name == "a'; DROP TABLE chunks; --");
  check_error(store->read(causal::snapshot_key{7}).error(), errc::unknown_name,
              {"snapshot 7"});
  check_error(store->remove(key), errc::unusable_file, {"readonly"});
}

TEST_CASE_METHOD(temporary_store,
                 "the last snapshots are kept, and named ones for good") {
  snapshot_harness h;
  auto state = h.keep("state", 1);
  save(h, "first");
  auto options = temporary_store::options(2);
  options.interval = 1ms;
  auto periodic = causal::spawn_snapshot_actor(h.sys, options);
  eventually([&] { return list().back().key > causal::snapshot_key{6}; });
  CHECK(h.ask<causal::snapshot>(periodic, caf::get_atom_v).names()
        == lines{"state"});
  h.kill(periodic);
  eventually([&] { return list().size() == 3; });
  CHECK(list().front().name == "first");
  auto loaded
    = h.value_of(causal::load_snapshot(h.sys, *store, list().front().key));
  CHECK(h.value_of(loaded.state<int>("state")) == 1);
  check_error(h.error_from(
                causal::spawn_snapshot_actor(h.sys, temporary_store::options()),
                causal::take_atom_v, std::string{"first"}),
              errc::duplicate, {"first"});
  check_error(h.error_from(h.snapshots, causal::take_atom_v, std::string{"x"}),
              errc::invalid_argument, {"store"});
}

TEST_CASE_METHOD(temporary_store,
                 "unchanged state is not written again, and old is freed") {
  constexpr size_t size = 1 << 20U;
  snapshot_harness h;
  auto constant = h.keep("constant", noise(size, 0));
  for (const auto* name : {"a", "b", "c", "d"})
    save(h, name);
  CHECK(std::filesystem::file_size(path) < size + size / 2);
  for (uint64_t seed = 1; seed < 10; ++seed) {
    auto changing = h.keep("changing", noise(size, seed));
    save(h);
    h.kill(changing);
  }
  CHECK(std::filesystem::file_size(path) < 6 * size);
}

TEST_CASE_METHOD(temporary_store,
                 "a full disk fails a snapshot whole, and harms no other") {
  snapshot_harness h;
  auto small = h.keep("small", 1);
  save(h);
  auto large = h.keep("large", noise(8 << 20U, 1));
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  rlimit full{1 << 20U, before.rlim_max};
  auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &full);
  auto problem = h.error_from(causal::spawn_snapshot_actor(h.sys, options(1)),
                              causal::take_atom_v);
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  check_error(problem, errc::unusable_file, {"cannot add", path.c_str()});
  REQUIRE(list().size() == 1);
  CHECK(h.value_of(causal::load_snapshot(h.sys, *store, list()[0].key)).names()
        == lines{"small"});
  save(h);
  CHECK(h.value_of(causal::load_snapshot(h.sys, *store, list()[1].key))
          .names()
          .size()
        == 2);
}

TEST_CASE_METHOD(temporary_store,
                 "a damaged snapshot is reported, and the one before is used") {
  auto text_of
    = [](const std::string& word) { return word + std::string(100, '.'); };
  auto save_text = [&](const std::string& word) {
    snapshot_harness h;
    auto actor = h.keep("text", text_of(word));
    save(h);
  };
  save_text("older");
  save_text("newer");
  damage("newer");
  {
    snapshot_harness h;
    auto restoration = begin(h);
    REQUIRE(restoration.damage().size() == 1);
    check_error(restoration.damage()[0], errc::damaged,
                {"snapshot 2", "checksum"});
    auto actor = h.keep("text", std::string{});
    h.value_of(restoration.finish());
    CHECK(h.value_of(h.take().state<std::string>("text")) == text_of("older"));
  }
  damage("older");
  harness h;
  check_error(causal::begin_restore(h.sys, *store).error(), errc::damaged,
              {"no snapshot"});
  // The same state again must not be taken for stored.
  save_text("newer");
  CHECK(begin(h).damage().empty());
}

TEST_CASE_METHOD(temporary_store,
                 "no damage to a store yields other blocks than were added") {
  lines blocks{noise(3000, 1), noise(40'000, 2)};
  auto key
    = harness::value_of(store->add("name", {blocks.begin(), blocks.end()}));
  auto good = contents_of(path);
  seeded_random chance{1};
  size_t refusals = 0;
  for (int round = 0; round < 300; ++round) {
    auto bytes = good;
    for (auto n = 1 + chance.below(3); n > 0; --n) {
      // Most of a page is unused, but for its start and its end.
      auto edge = chance.below(bytes.size() / 16384) * 16384;
      auto offset = chance.below(120);
      auto& byte
        = bytes[chance.one_in(2) ? edge + offset : edge + 16383 - offset];
      byte = static_cast<char>(static_cast<unsigned char>(byte)
                               ^ (1 + chance.below(255)));
    }
    bytes.resize(chance.one_in(10) ? 1 + chance.below(bytes.size())
                                   : bytes.size());
    write_file(file("copy"), bytes);
    auto copy
      = causal::open_store(file("copy"), causal::store_access::read_only);
    auto found = copy ? (*copy)->read(key) : copy.error();
    REQUIRE((!found || *found == blocks));
    refusals += found ? 0U : 1U;
  }
  CHECK(refusals > 50);
}

TEST_CASE_METHOD(temporary_store,
                 "a foreign file or a newer format is refused, untouched") {
  auto own = contents_of(path);
  auto changed
    = [&own](size_t at) { return std::string{own}.replace(at, 1, "\3"); };
  for (const auto& [bytes, words] :
       {std::pair{std::string{"Dear diary"}, "nor any SQLite"},
        {noise(5000, 1), "nor any SQLite"},
        {changed(68), "another program's"},
        {changed(63), "format version 3"}}) {
    write_file(file("other"), bytes);
    check_error(causal::open_store(file("other")).error(), errc::wrong_format,
                {file("other").c_str(), words});
    CHECK((contents_of(file("other")) == bytes));
  }
  check_error(causal::open_store(file("")).error(), errc::wrong_format,
              {"not a file"});
  check_error(causal::open_store(file("no/folder")).error(),
              errc::unusable_file, {"no/folder"});
  harness h;
  h.value_of(store->add("", {"\x63"}));
  check_error(causal::begin_restore(h.sys, *store).error(), errc::wrong_format,
              {"snapshot 1", "format version 99"});
}

TEST_CASE_METHOD(temporary_store,
                 "version 1 of the store opens on the CAF line that wrote it") {
  std::vector<caf::error> refusals;
  for (const auto* line : {"v0", "v1"}) {
    write_file(
      path, contents_of(std::string{CAUSAL_TEST_DIR "/fixtures/store-v1-caf-"}
                        + line + ".sqlite"));
    store = harness::value_of(causal::open_store(path));
    snapshot_harness h;
    auto restoration = causal::begin_restore(h.sys, *store);
    if (!restoration) {
      refusals.push_back(restoration.error());
      continue;
    }
    CHECK(restoration->source()->name == "fixture");
    auto text = h.keep("text", std::string{});
    auto holder = h.keep("holder", caf::actor{});
    CHECK(h.value_of(restoration->finish()).delivered == 2);
    auto snap = h.take();
    CHECK(h.value_of(snap.state<std::string>("text")) == std::string(100, 't'));
    CHECK(h.value_of(snap.state<caf::actor>("holder")) == text);
    CHECK(snap.in_flight().at(0).content.get_as<caf::actor>(1) == holder);
    CHECK(snap.in_flight().at(1).delay > 50min);
  }
  REQUIRE(refusals.size() == 1);
  check_error(refusals[0], errc::wrong_format, {"was written with CAF"});
}

TEST_CASE(
  "an application's own store is called off the workers, and may block") {
  auto store = std::make_shared<memory_store>();
  gate disk;
  store->on_add = [disk] { disk.pass(); };
  causal::snapshot_options options;
  options.store = store;
  {
    snapshot_harness h{[](caf::actor_system_config& cfg) {
      causal::init(cfg);
      cfg.set(port::worker_threads_option, 1);
    }};
    auto actor = h.keep("state", 5);
    auto storing = causal::spawn_snapshot_actor(h.sys, options);
    auto response
      = h.ask_later(storing, caf::make_message(causal::take_atom_v));
    disk.await_arrival();
    CHECK(h.take().names() == lines{"state"});
    CHECK(response.empty());
    disk.open();
    h.value_of(h.unpack<causal::snapshot>(response.take()));
    store->on_add = [] { throw std::runtime_error{"no ink"}; };
    check_error(h.error_from(storing, causal::take_atom_v), errc::unusable_file,
                {"no ink"});
  }
  snapshot_harness h;
  auto restoration = h.value_of(causal::begin_restore(h.sys, *store));
  auto actor = h.keep("state", 0);
  h.value_of(restoration.finish());
  CHECK(h.value_of(h.take().state<int>("state")) == 5);
}

TEST_CASE_METHOD(temporary_store,
                 "storing a handle does not keep its actor alive") {
  snapshot_harness h;
  channel<caf::error> end;
  auto guest = h.keep("guest", 1);
  guest->attach_functor([end](const caf::error& why) { end.put(why); });
  auto host = h.keep("host", 1);
  auto sender = h.run([host, address = guest.address()](self_ptr self) {
    self->mail(address).send(host);
  });
  CHECK(save(h).in_flight().size() == 1);
  guest = nullptr;
  CHECK(end.take() == caf::error{caf::exit_reason::unreachable});
}
