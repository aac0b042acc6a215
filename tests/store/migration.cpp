// The versions of the store's file, and the step from one to the next.
//
// To write the fixture of a new version, run `causal-actor-tests
// [write-store]`. Never write one again that has been released.

#include "store/blocks.hpp"

#include "store/schema.hpp"
#include "store/sqlite_store.hpp"

#include <sqlite3.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace test {

namespace {

using causal::errc;
using causal::snapshot_key;

std::string store_fixture(const std::string& name) {
  return CAUSAL_TEST_DIR "/fixtures/" + name + ".sqlite";
}

/// A copy of a file of version 1, with three snapshots.
struct old_store : block_store {
  old_store() {
    start_over();
    for (const auto& x : list())
      truth[x.key] = harness::value_of(store->read(x.key));
    REQUIRE(truth.size() == 3);
  }

  void start_over() {
    store = nullptr;
    std::filesystem::remove(path + "-journal");
    write_file(path, original);
    reopen();
  }

  int64_t version() const { return query("PRAGMA user_version"); }

  void check_whole() const {
    auto all = list();
    REQUIRE(all.size() == truth.size());
    for (const auto& x : all)
      REQUIRE(has(x.key, truth.at(x.key)));
    REQUIRE(
      !dynamic_cast<causal::detail::sqlite_store&>(*store).check_structure());
  }

  std::string original = contents_of(store_fixture("shop-v1-caf-v1"));
  std::map<snapshot_key, lines> truth;
  lines added{"new", random_block(40'000, 1)};
};

/// While it exists, SQLite's writes to any file call `fault` and then fail for
/// lack of room, once `allowed` of them are done.
class failing_disk {
public:
  failing_disk(size_t allowed, void (*fault)()) {
    left_ = allowed;
    fault_ = fault;
    replace("write", &write_here);
    replace("pwrite", &write_at);
    replace("pwrite64", &write_at);
  }

  failing_disk(const failing_disk&) = delete;

  failing_disk& operator=(const failing_disk&) = delete;

  ~failing_disk() { vfs_->xSetSystemCall(vfs_, nullptr, nullptr); }

private:
  template <class F>
  void replace(const char* name, F* by) {
    if (vfs_->xGetSystemCall(vfs_, name) != nullptr)
      vfs_->xSetSystemCall(vfs_, name,
                           reinterpret_cast<sqlite3_syscall_ptr>(by));
  }

  static bool has_room() {
    if (left_ > 0) {
      --left_;
      return true;
    }
    fault_();
    errno = ENOSPC;
    return false;
  }

  static ssize_t write_here(int file, const void* data, size_t size) {
    return has_room() ? write(file, data, size) : -1;
  }

  static ssize_t write_at(int file, const void* data, size_t size, off_t at) {
    return has_room() ? pwrite(file, data, size, at) : -1;
  }

  static inline size_t left_ = 0;
  static inline void (*fault_)() = nullptr;
  sqlite3_vfs* vfs_ = sqlite3_vfs_find(nullptr);
};

/// The snapshots that the fixture of version 2 has after its one of version 1.
std::vector<lines> fixture_snapshots() {
  auto first = random_blocks(5, 200);
  first.insert(first.end(), {"", random_block(150'000, 7), first[0]});
  auto second = first;
  second[2] = "changed";
  second[6] += "longer";
  return {first, second, {}};
}

} // namespace

TEST_CASE_METHOD(old_store, "reading a store of version 1 does not change it") {
  check_whole();
  CHECK(store->add("opening", {"x"}).error() == errc::duplicate);
  store = nullptr;
  CHECK((contents_of(path) == original));
}

TEST_CASE_METHOD(old_store, "a store of version 1 is added to and pruned") {
  auto reader = harness::value_of(
    causal::open_store(path, causal::store_access::read_only));
  auto before = harness::value_of(reader->list());
  truth[add(added)] = added;
  CHECK(version() == 2);
  check_whole();
  for (size_t i = 0; i < before.size(); ++i) {
    auto now = list().at(i);
    CHECK(std::tie(now.key, now.name, now.time, now.size)
          == std::tie(before[i].key, before[i].name, before[i].time,
                      before[i].size));
  }
  // It has had the file open since before the migration.
  for (const auto& [key, blocks] : truth)
    CHECK((harness::value_of(reader->read(key)) == blocks));
  for (const auto& x : before) {
    auto chunks = query("SELECT count(*) FROM chunks");
    REQUIRE(!store->remove(x.key));
    truth.erase(x.key);
    CHECK(query("SELECT count(*) FROM chunks") < chunks);
    check_whole();
  }
  CHECK(query("SELECT count(*) FROM chunks") == 0);
}

TEST_CASE_METHOD(old_store, "a migration gives no key out again") {
  auto left = GENERATE(0, 2);
  query("DELETE FROM snapshots WHERE key > " + std::to_string(left));
  CHECK(add(added) == snapshot_key{4});
}

TEST_CASE_METHOD(old_store, "a migration neither hides damage nor spreads it") {
  query("UPDATE snapshots SET time = time + 1 WHERE key = 2");
  REQUIRE(!store->remove(snapshot_key{1}));
  CHECK(version() == 2);
  CHECK(store->read(snapshot_key{2}).error() == errc::damaged);
  CHECK(has(snapshot_key{3}, truth.at(snapshot_key{3})));
}

TEST_CASE_METHOD(old_store,
                 "a disk that fills at any write undoes a migration") {
  size_t writes = 0;
  for (;; ++writes) {
    CAPTURE(writes);
    start_over();
    auto key = [&] {
      failing_disk disk{writes, [] {}};
      return store->add("", {added.begin(), added.end()});
    }();
    if (key)
      break;
    check_error(key.error(), errc::unusable_file, {"cannot add"});
    check_whole();
    REQUIRE(version() == 1);
    // The same object must not rely on what it has failed to write.
    REQUIRE(has(add(added), added));
  }
  CHECK(writes > 10);
}

TEST_CASE_METHOD(old_store, "kill -9 at any write undoes a migration") {
  size_t writes = 0;
  for (;; ++writes) {
    CAPTURE(writes);
    start_over();
    store = nullptr;
    auto child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
      failing_disk disk{writes, [] { raise(SIGKILL); }};
      auto own = causal::open_store(path);
      _exit(own && (*own)->add("", {added.begin(), added.end()}) ? 0 : 1);
    }
    int status = 0;
    REQUIRE(waitpid(child, &status, 0) == child);
    store = harness::value_of(
      causal::open_store(path, causal::store_access::read_only));
    if (status == 0)
      break;
    REQUIRE(WIFSIGNALED(status));
    check_whole();
    REQUIRE(version() == 1);
  }
  CHECK(writes > 10);
  truth[snapshot_key{4}] = added;
  check_whole();
}

TEST_CASE_METHOD(
  block_store,
  "a store that a newer program has migrated meanwhile is left alone") {
  auto key = add({"x"});
  query("PRAGMA user_version = 3");
  auto bytes = contents_of(path);
  for (const auto& problem : {store->add("", {"y"}).error(),
                              store->read(key).error(), store->remove(key)})
    check_error(problem, errc::unusable_file, {"format version 3"});
  CHECK((contents_of(path) == bytes));
}

TEST_CASE_METHOD(block_store, "the fixture of version 2 of the store opens") {
  store = nullptr;
  write_file(path, contents_of(store_fixture("store-v1-caf-v1")));
  reopen();
  auto expected = fixture_snapshots();
  expected.insert(expected.begin(),
                  harness::value_of(store->read(list().at(0).key)));
  store = nullptr;
  write_file(path, contents_of(store_fixture("store-v2")));
  reopen();
  REQUIRE(query("PRAGMA user_version") == 2);
  auto all = list();
  REQUIRE(all.size() == expected.size());
  CHECK(all[0].name == "fixture");
  for (size_t i = 0; i < all.size(); ++i)
    CHECK(has(all[i].key, expected[i]));
}

TEST_CASE_METHOD(block_store,
                 "write the fixture of the store's current version",
                 "[.][write-store]") {
  auto target
    = store_fixture("store-v" + std::to_string(causal::detail::store_version));
  REQUIRE(!std::filesystem::exists(target));
  store = nullptr;
  write_file(path, contents_of(store_fixture("store-v1-caf-v1")));
  reopen();
  for (const auto& blocks : fixture_snapshots())
    add(blocks);
  write_file(target, contents_of(path));
}

} // namespace test
