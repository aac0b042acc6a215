// What vectors are made of: rows of counters, in pooled blocks.

#include "base/block_pool.hpp"
#include "clock/bulk_max.hpp"
#include "clock/tree_node.hpp"

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

#include <cstring>
#include <set>
#include <thread>

using namespace causal::detail;

namespace {

/// Rows that differ in few places, with counts on both sides of the sign bit.
template <class Count>
void check_kernel(const max_kernels& kernels) {
  using row = std::array<Count, row_size>;
  auto f = kernels.get<Count>();
  constexpr auto top = std::numeric_limits<Count>::max();
  std::vector<Count> corners{0, 1, top / 2, top / 2 + 1, top - 1, top};
  test::seeded_random random{sizeof(Count)};
  for (int round = 0; round < 2000; ++round) {
    row x{};
    for (auto& count : x)
      count = random.pick(corners);
    auto y = x;
    for (auto changes = random.below(4); changes > 0; --changes)
      random.pick(y) = random.pick(corners);
    row truth{};
    for (size_t i = 0; i < row_size; ++i)
      truth[i] = std::max(x[i], y[i]);
    auto in_place = x;
    row apart{};
    for (auto leads : {f(apart.data(), x.data(), y.data()),
                       f(in_place.data(), in_place.data(), y.data())})
      REQUIRE((leads.first == (truth != y) && leads.second == (truth != x)));
    REQUIRE((apart == truth && in_place == truth));
  }
}

/// Returns how many owners `x` has beside the caller, and takes them away.
uint32_t drop_other_owners(const shared_node& x) {
  uint32_t count = 0;
  for (; !x.unique(); ++count)
    x.drop_owners(1);
  return count;
}

} // namespace

TEST_CASE("the vector instructions agree with the portable code") {
  auto all = usable_kernels();
  REQUIRE(all.front().name == std::string{"portable"});
  for (const auto& kernels : all) {
    CAPTURE(kernels.name);
    check_kernel<uint8_t>(kernels);
    check_kernel<uint16_t>(kernels);
    check_kernel<uint32_t>(kernels);
    check_kernel<uint64_t>(kernels);
  }
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2"))
    CHECK(fastest_kernels().get<uint8_t>() != all.front().get<uint8_t>());
#endif
}

TEST_CASE("a pool takes blocks back from any thread, and lets go of a burst") {
  constexpr size_t block_size = 3 * cache_line;
  static block_pool pool{block_size};
  static thread_local block_cache cache{};
  std::vector<void*> blocks(50'000);
  std::thread{[&blocks] {
    for (auto& block : blocks)
      std::memset(block = pool.take(cache), 0xFF, block_size);
  }}.join();
  std::set<uintptr_t> addresses;
  for (auto* block : blocks)
    addresses.insert(reinterpret_cast<uintptr_t>(block));
  REQUIRE(addresses.size() == blocks.size());
  uintptr_t end = 0;
  for (auto address : addresses)
    if (address % cache_line != 0
        || std::exchange(end, address + block_size) > address)
      FAIL("a block is misaligned, or overlaps another");
  CHECK(pool.slabs() > 4 * block_pool::max_spare_slabs);

  // The last block comes back after the thread's cache has closed.
  std::thread{[&blocks] {
    struct straggler {
      ~straggler() { pool.give(cache, block); }

      void* block;
    };
    static thread_local straggler last{blocks.back()};
    blocks.pop_back();
    test::seeded_random random{1};
    while (!blocks.empty())
      pool.give(cache, random.draw(blocks));
  }}.join();
  CHECK(pool.slabs() == block_pool::max_spare_slabs);
}

TEST_CASE("a thread that ends releases its cached references") {
  tree_link made{new tree_log{{}}};
  tree_link received{new tree_log{{}}};
  received->add_owners(3);
  std::thread{[&made, &received] {
    for (int i = 0; i < 3; ++i)
      refcount_cache::add_owner(made.get());
    for (int i = 0; i < 3; ++i) {
      refcount_cache::drop_owner(made.get());
      refcount_cache::drop_owner(received.get());
    }
  }}.join();
  CHECK(drop_other_owners(*made) == 0);
  CHECK(drop_other_owners(*received) == 0);
}

TEST_CASE("a thread that only drops owners caches few of them") {
  // Without a limit, the count wraps after 2^32 messages of a quiet sender.
  constexpr uint32_t messages = 1'000'000;
  auto has_copied = GENERATE(false, true);
  CAPTURE(has_copied);
  tree_link log{new tree_log{{}}};
  log->add_owners(messages);
  uint32_t cached = 0;
  std::thread{[&] {
    if (has_copied) {
      refcount_cache::add_owner(log.get());
      refcount_cache::drop_owner(log.get());
    }
    for (uint32_t i = 0; i < messages; ++i)
      refcount_cache::drop_owner(log.get());
    cached = drop_other_owners(*log);
    log->add_owners(cached);
  }}.join();
  CHECK(cached < messages / 10);
}
