// Stores that earlier programs have written must restore whole.
//
// Those of version 1 come from commit ca01afd. To write those of a new format
// version, run `causal-actor-tests [write-shop]` once on each CAF line, and add
// the version below. Never write one again that has been released.

#include "services/restore/shop.hpp"
#include "support/temporary_store.hpp"

#include "compat/caf_line.hpp"
#include "services/snapshot/archive.hpp"

namespace test {

namespace {

std::string fixture_of(uint64_t version) {
  auto is_old_line = std::string{causal::detail::caf_line} == "0.17";
  return CAUSAL_TEST_DIR "/fixtures/shop-v" + std::to_string(version)
         + (is_old_line ? "-caf-v0.sqlite" : "-caf-v1.sqlite");
}

void check_day(const causal::snapshot& snap, int16_t day,
               const caf::actor& clerk, const caf::actor& journal) {
  REQUIRE(snap.names() == lines{"book", "clerk", "journal"});
  auto book = harness::value_of(snap.state<shop::book>("book"));
  auto truth = shop::book_of(day, clerk);
  CHECK((book.orders == truth.orders));
  CHECK((book.seen == truth.seen));
  CHECK((book.totals == truth.totals));
  CHECK(book.returns.empty());
  CHECK((book.clerk == clerk));
  auto holds = [](const caf::message& x, const shop::order& order,
                  const caf::actor& actor) {
    return x.match_elements<shop::order, caf::actor>()
           && x.get_as<shop::order>(0) == order
           && x.get_as<caf::actor>(1) == actor;
  };
  CHECK(holds(book.last, shop::order_of(day), clerk));
  CHECK((harness::value_of(snap.state<shop::status>("clerk"))
         == shop::order_of(day).state));
  CHECK((harness::value_of(snap.state<std::vector<uint64_t>>("journal"))
         == shop::journal_of(day)));
  auto queued = snap.in_flight("book", "clerk");
  REQUIRE(queued.size() == 2);
  CHECK(holds(queued[0].content, shop::order_of(day), journal));
  CHECK(queued[1].content.get_as<std::string>(0) == std::string(300, 'm'));
  auto delayed = snap.in_flight("book", "journal");
  REQUIRE(delayed.size() == 1);
  CHECK((delayed[0].content.get_as<shop::order>(0) == shop::order_of(7)));
  CHECK(delayed[0].delay > std::chrono::hours{day} - 10min);
  CHECK(delayed[0].delay <= std::chrono::hours{day});
}

} // namespace

TEST_CASE_METHOD(temporary_store,
                 "each snapshot in a store of each format version "
                 "loads and restores whole") {
  auto version = GENERATE(uint64_t{1}, uint64_t{2}, uint64_t{3});
  CAPTURE(version);
  store = nullptr;
  write_file(path, contents_of(fixture_of(version)));
  store = harness::value_of(causal::open_store(path));
  auto all = list();
  REQUIRE(all.size() == size_t{shop::days});
  CHECK(all[0].name == "opening");
  int16_t day = 0;
  for (const auto& stored : all) {
    ++day;
    CAPTURE(day);
    auto manifest = harness::value_of(store->read(stored.key)).at(0);
    CHECK(static_cast<uint64_t>(manifest.at(0)) == version);
    snapshot_harness h{shop::configure};
    check_day(h.value_of(causal::load_snapshot(h.sys, *store, stored.key)), day,
              nullptr, nullptr);
    causal::restore_options how;
    how.snapshot = to_string(stored.key);
    auto restoration = begin(h, how);
    auto clerk = h.own(shop::hold<shop::status>(h.sys, "clerk"));
    auto journal = h.own(shop::hold<std::vector<uint64_t>>(h.sys, "journal"));
    auto book = h.own(shop::hold<shop::book>(h.sys, "book"));
    auto report = h.value_of(restoration.finish());
    CHECK(report.delivered == 3);
    CHECK(report.undelivered.empty());
    CHECK(report.with_lost_handles.empty());
    check_day(h.take(), day, clerk, journal);
  }
}

TEST_CASE("write the store of the current format version", "[.][write-shop]") {
  auto path = fixture_of(causal::detail::archive::version);
  REQUIRE(!std::filesystem::exists(path));
  for (int16_t day = 1; day <= shop::days; ++day)
    REQUIRE(shop::write_day(path, day) == caf::error{});
}

} // namespace test
