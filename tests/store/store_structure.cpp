// Damage to the structure of a store's file, and files that cannot be written.

#include "support/temporary_store.hpp"

#include "store/sqlite_store.hpp"

#include <unistd.h>

using namespace test;

using causal::errc;
using causal::snapshot_key;
using causal::store_access;

namespace {

// From SQLite's file format.
constexpr size_t page_size = 16384;
constexpr size_t file_header_size = 100;
constexpr size_t free_page_list_at = 32;
constexpr size_t page_header_size = 8;
constexpr size_t row_count_at = 3;

/// The pages in the order in which a new store makes them.
enum page : size_t {
  schema,
  snapshots,
  sequence,
  chunks,
  chunk_hashes,
  layouts,
  packs
};

constexpr size_t header_of(page x) {
  return x == schema ? file_header_size : x * page_size;
}

/// The snapshots 2 to 6, and the free pages of the first.
struct filled_store : temporary_store {
  filled_store() {
    for (int i = 1; i <= 6; ++i)
      harness::value_of(store->add("", {block(i)}));
    REQUIRE(!store->remove(snapshot_key{1}));
    store = nullptr;
    good = contents_of(path);
  }

  static std::string block(int key) {
    return std::string(key == 1 ? 40'000 : 100, static_cast<char>('a' + key));
  }

  std::string flipped(size_t at, unsigned bit) const {
    auto bytes = good;
    bytes[at]
      = static_cast<char>(static_cast<uint8_t>(bytes[at]) ^ (1U << bit));
    write_file(path, bytes);
    return bytes;
  }

  static caf::error check_structure(causal::snapshot_store& x) {
    return dynamic_cast<causal::detail::sqlite_store&>(x).check_structure();
  }

  std::string good;
};

/// Root may write anything, so it becomes another user for a while.
class ordinary_user {
public:
  ordinary_user() { REQUIRE((!is_root_ || seteuid(nobody) == 0)); }

  ordinary_user(const ordinary_user&) = delete;

  ordinary_user& operator=(const ordinary_user&) = delete;

  ~ordinary_user() {
    if (is_root_ && seteuid(0) != 0)
      std::abort();
  }

private:
  static constexpr uid_t nobody = 65534;

  bool is_root_ = geteuid() == 0;
};

} // namespace

TEST_CASE_METHOD(filled_store, "each flipped bit in a count of rows is found") {
  auto where = GENERATE(schema, snapshots, sequence, chunks, chunk_hashes,
                        layouts, packs);
  for (unsigned bit = 0; bit < 16; ++bit) {
    CAPTURE(where, bit);
    auto bytes = flipped(header_of(where) + row_count_at + bit / 8, bit % 8);
    if (auto opened = causal::open_store(path)) {
      CHECK(check_structure(**opened) == errc::damaged);
      CHECK((*opened)->add("", {"more"}).error() == errc::damaged);
      CHECK((*opened)->remove(snapshot_key{2}) == errc::damaged);
    } else {
      CHECK(opened.error() == errc::damaged);
    }
    REQUIRE((contents_of(path) == bytes));
  }
}

TEST_CASE_METHOD(filled_store, "no bit in a header or a row hides a snapshot") {
  std::vector<size_t> places;
  for (size_t i = 0; i < file_header_size; ++i)
    places.push_back(i);
  for (auto x : {schema, snapshots, sequence})
    for (size_t i = 0; i < page_header_size + 10; ++i)
      places.push_back(header_of(x) + i);
  // The number of the table's first page comes before its definition.
  places.push_back(good.find("CREATE TABLE snapshots") - 1);
  for (auto at : places) {
    for (unsigned bit = 0; bit < 8; ++bit) {
      CAPTURE(at, bit);
      flipped(at, bit);
      auto opened = causal::open_store(path, store_access::read_only);
      auto all = opened ? (*opened)->list() : opened.error();
      if (all)
        REQUIRE((all->size() == 5 && all->back().key == snapshot_key{6}));
    }
  }
}

TEST_CASE_METHOD(filled_store,
                 "a restore does not pass over a hidden snapshot") {
  // Five rows become four, or one.
  flipped(header_of(snapshots) + row_count_at + 1, GENERATE(0U, 2U));
  store = harness::value_of(causal::open_store(path));
  harness h;
  check_error(causal::begin_restore(h.sys, *store).error(), errc::damaged,
              {path.c_str(), "structure"});
  CHECK(store->read(snapshot_key{6}).error() == errc::damaged);
}

TEST_CASE_METHOD(filled_store, "damage is found in a store that is in use") {
  store = harness::value_of(causal::open_store(path));
  REQUIRE(!store->remove(snapshot_key{2}));
  // Another writer makes this one read the pages again.
  auto other = harness::value_of(causal::open_store(path));
  harness::value_of(other->add("", {"more"}));
  good = contents_of(path);
  auto bytes = flipped(header_of(snapshots) + row_count_at + 1, 0);
  CHECK(store->remove(snapshot_key{3}) == errc::damaged);
  CHECK((contents_of(path) == bytes));
}

TEST_CASE_METHOD(filled_store, "a wrong list of free pages stops only writes") {
  auto bytes = flipped(free_page_list_at + 3, 1);
  store = harness::value_of(causal::open_store(path));
  CHECK(list().size() == 5);
  CHECK(harness::value_of(store->read(snapshot_key{6})) == lines{block(6)});
  check_error(store->add("", {block(1)}).error(), errc::damaged,
              {"cannot add", "structure"});
  CHECK((contents_of(path) == bytes));
}

TEST_CASE_METHOD(filled_store, "removing the newest snapshot is no damage") {
  store = harness::value_of(causal::open_store(path));
  CHECK(!store->remove(snapshot_key{6}));
  CHECK(list().size() == 4);
  CHECK(!check_structure(*store));
  CHECK(harness::value_of(store->add("", {"more"})) == snapshot_key{7});
}

TEST_CASE_METHOD(temporary_store, "a file of one byte is not an empty store") {
  auto access = GENERATE(store_access::read_write, store_access::read_only);
  for (const auto* byte : {"\n", "S"}) {
    write_file(file("other"), byte);
    check_error(causal::open_store(file("other"), access).error(),
                errc::wrong_format, {"nor any SQLite"});
    CHECK(contents_of(file("other")) == byte);
  }
}

TEST_CASE("a store that cannot be written is refused when opened for that") {
  using std::filesystem::perms;
  ordinary_user user;
  filled_store books;
  auto [target, cause]
    = GENERATE(std::pair{"store", "it is read-only"}, std::pair{"", "folder"});
  permissions(std::filesystem::path{books.file(target)},
              perms::owner_read | perms::owner_exec);
  auto writer = causal::open_store(books.path);
  auto reader = causal::open_store(books.path, store_access::read_only);
  permissions(std::filesystem::path{books.file(target)}, perms::owner_all);
  REQUIRE(!writer);
  check_error(writer.error(), errc::unusable_file, {books.path.c_str(), cause});
  CHECK(harness::value_of(harness::value_of(reader)->list()).size() == 5);
}
