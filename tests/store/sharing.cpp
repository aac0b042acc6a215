// What snapshots share, and how the room of the others is reclaimed.

#include "store/blocks.hpp"
#include "support/seeded_random.hpp"

#include "store/pack_writer.hpp"
#include "store/snapshot_row.hpp"

namespace test {

namespace {

using causal::errc;
using causal::snapshot_key;

struct sharing_store : block_store {
  /// By the kernel's count, so with the journal.
  static size_t written_so_far() {
    std::ifstream counters{"/proc/self/io"};
    std::string name;
    size_t value = 0;
    while (counters >> name >> value && name != "wchar:") {
    }
    REQUIRE(name == "wchar:");
    return value;
  }

  size_t bytes_to_add(const lines& blocks) {
    auto before = written_so_far();
    auto key = add(blocks);
    auto result = written_so_far() - before;
    REQUIRE(has(key, blocks));
    return result;
  }

  void keep_last(size_t count) {
    for (auto all = list(); all.size() > count; all.erase(all.begin()))
      REQUIRE(!store->remove(all.front().key));
  }

  size_t bytes_in_packs() const {
    return static_cast<size_t>(query("SELECT sum(length(data)) FROM packs"));
  }
};

std::string large_block_of(const std::string& kind) {
  constexpr size_t size = 12'000'000;
  if (kind == "random")
    return random_block(size, 1);
  std::string result;
  auto record = random_block(1001, 2);
  for (uint64_t i = 0; result.size() < size; ++i) {
    if (kind == "counting")
      result.append(reinterpret_cast<const char*>(&i), sizeof i);
    else if (kind == "repeating")
      result += record;
    else
      result += std::to_string(i) + std::string(50'000, '\0');
  }
  return result;
}

} // namespace

TEST_CASE_METHOD(sharing_store,
                 "an insertion into a large block writes little again") {
  auto kind
    = GENERATE(as<std::string>{}, "random", "counting", "repeating", "sparse");
  lines blocks{large_block_of(kind)};
  add(blocks);
  for (size_t size : {1U, 8U, 30'000U}) {
    CAPTURE(kind, size);
    blocks[0].insert(100'000 + 7 * size, random_block(size, 3));
    CHECK(bytes_to_add(blocks) < 2'000'000);
    // What is shared does not depend on who has written it.
    reopen();
  }
  blocks[0].erase(10, 5000);
  CHECK(bytes_to_add(blocks) < 2'000'000);
}

TEST_CASE_METHOD(sharing_store, "many small blocks cost what has changed") {
  auto blocks = random_blocks(10'000, 1000);
  CHECK(bytes_to_add(blocks) < 11'000'000);
  for (size_t round = 0; round < 3; ++round) {
    for (auto i = round; i < blocks.size(); i += 100)
      ++blocks[i][0];
    // The others move in the list.
    blocks.insert(blocks.begin(), random_block(1000, 20'000 + round));
    CHECK(bytes_to_add(blocks) < 500'000);
    reopen();
  }
}

TEST_CASE_METHOD(sharing_store,
                 "a few unchanged blocks do not keep the room of the others") {
  // Each round, one more block stops changing, amid some that go on.
  auto blocks = random_blocks(40, 5000);
  for (size_t round = 0; round < blocks.size(); ++round) {
    for (auto i = round; i < blocks.size(); ++i)
      ++blocks[i][0];
    REQUIRE(has(add(blocks), blocks));
    keep_last(1);
    REQUIRE(bytes_in_packs() <= 2 * 200'000);
  }
}

TEST_CASE_METHOD(sharing_store, "the packs of many small changes are merged") {
  lines blocks;
  for (uint64_t round = 0; round < 100; ++round) {
    blocks.push_back(random_block(100, round));
    REQUIRE(has(add(blocks), blocks));
  }
  keep_last(1);
  CHECK(query("SELECT count(*) FROM packs") <= 65);
}

TEST_CASE_METHOD(sharing_store,
                 "two writers add and remove at random, and lose nothing") {
  auto seed = GENERATE(1U, 2U);
  seeded_random chance{seed};
  auto other = harness::value_of(causal::open_store(path));
  std::map<snapshot_key, lines> truth;
  lines blocks(40);
  for (int step = 0; step < 80; ++step) {
    CAPTURE(seed, step);
    if (chance.one_in(6))
      std::swap(store, other);
    if (chance.below(8) < truth.size()) {
      auto victim = std::next(truth.begin(),
                              static_cast<int>(chance.below(truth.size())));
      // Its blocks come back, after their packs have gone.
      if (chance.one_in(3))
        blocks = victim->second;
      REQUIRE(!store->remove(victim->first));
      truth.erase(victim);
    } else {
      constexpr std::array<size_t, 7> sizes{0,    1,      100,    9000,
                                            9000, 40'000, 300'000};
      // There are few seeds, so blocks repeat.
      for (auto n = chance.below(12); n > 0; --n)
        blocks[chance.below(blocks.size())]
          = random_block(sizes.at(chance.below(sizes.size())), chance.below(9));
      truth[add(blocks)] = blocks;
    }
    for (const auto& [key, expected] : truth)
      REQUIRE(has(key, expected));
  }
  keep_last(0);
  CHECK(query("SELECT count(*) FROM packs") == 0);
  CHECK(query("SELECT count(*) FROM layouts") == 0);
}

TEST_CASE_METHOD(sharing_store,
                 "damage to a pack hits only the snapshots with that chunk") {
  lines first{"only in the first", random_block(5000, 1)};
  lines second{"only in the second", first[1]};
  auto older = add(first);
  auto newer = add(second);
  REQUIRE(bytes_in_packs() < 6000);
  damage(first[0]);
  check_error(store->read(older).error(), errc::damaged, {"checksum"});
  CHECK(has(newer, second));
  reopen();
  CHECK(has(add(first), first));
}

TEST_CASE_METHOD(sharing_store, "a pack that is lost is written again") {
  lines blocks{random_block(5000, 1)};
  auto key = add(blocks);
  query(GENERATE("DELETE FROM packs", "UPDATE packs SET directory = x'00'",
                 "UPDATE packs SET data = substr(data, 2)"));
  CHECK(store->read(key).error() == errc::damaged);
  CHECK(has(add(blocks), blocks));
}

TEST_CASE_METHOD(sharing_store,
                 "a snapshot with a damaged layout is removed, and no more") {
  lines first{random_block(40'000, 1), random_block(40'000, 2)};
  lines second{first[0]};
  auto older = add(first);
  auto newer = add(second);
  query(GENERATE("DELETE FROM layouts WHERE key = 1",
                 "UPDATE layouts SET layout = x'00020000' WHERE key = 1",
                 "UPDATE snapshots SET size = 5 WHERE key = 1"));
  CHECK(store->read(older).error() == errc::damaged);
  REQUIRE(!store->remove(older));
  CHECK(has(newer, second));
  CHECK(bytes_in_packs() == 40'000);
}

TEST_CASE_METHOD(sharing_store,
                 "a layout that makes no sense is refused, checksum or not") {
  using namespace causal::detail;
  auto key = add({"abc", "de"});
  database db{path, false};
  auto sound = [&] {
    snapshot_row row{db};
    REQUIRE(row.find(key));
    return decode_layout(row.layout_bytes().value()).value();
  }();
  for (auto part : {extent{2, 0, 2},
                    {1, 1, 2},
                    {1, UINT32_MAX, 2},
                    {1, 0, 1},
                    {1, 0, 2, true}}) {
    auto bytes = encode_layout({sound.packs, {part}});
    check_error(
      store->read(snapshot_row::insert(db, "", 5, as_view(bytes))).error(),
      errc::damaged, {"malformed"});
  }
}

TEST_CASE_METHOD(sharing_store,
                 "a full index of chunks keeps those of the newest snapshot") {
  using namespace causal::detail;
  database db{path, false};
  transaction all{db, true};
  pack_catalog catalog{db, 100};
  for (uint64_t round = 0; round < 30; ++round) {
    lines blocks;
    for (uint64_t i = 0; i < 40; ++i)
      blocks.push_back(random_block(16, 40 * round + i));
    auto write = [&] {
      return encode_layout(
        write_packs(db, catalog, {blocks.begin(), blocks.end()}));
    };
    auto first = write();
    REQUIRE(catalog.index().size() <= 100);
    REQUIRE(write() == first);
  }
}

} // namespace test
