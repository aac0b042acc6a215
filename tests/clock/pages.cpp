// Vectors among which all hear of all, which are held in pages.

#include "clock/counter_tree.hpp"
#include "clock/vector_delta.hpp"

#include "support/seeded_random.hpp"

#include <catch2/catch.hpp>

using namespace causal;
using namespace causal::detail;

namespace {

constexpr origin_id home{3};
constexpr size_t all_serials = 20 * row_size;

/// A vector, beside a plain array with the same counts.
struct checked_vector {
  void raise(uint64_t serial, uint64_t count) {
    map.raise({home, serial}, count);
    truth[serial] = std::max(truth[serial], count);
  }

  void merge(const counter_map& other, const std::vector<uint64_t>& counts) {
    map.merge(other);
    for (size_t i = 0; i < all_serials; ++i)
      truth[i] = std::max(truth[i], counts[i]);
  }

  void add_gap(size_t row) {
    map.add_gaps(
      actor_spans{{{home, row * row_size, (row + 1) * row_size - 1}}});
    std::fill_n(&truth[row * row_size], row_size, forgotten);
  }

  counter_map map;
  std::vector<uint64_t> truth = std::vector<uint64_t>(all_serials);
};

bool has_page(const tree_node* x) {
  if (x == nullptr || !x->is(node_kind::branch))
    return x != nullptr && x->is_page();
  const auto& children = detail::as<tree_branch>(*x).children;
  return has_page(children[0].get()) || has_page(children[1].get());
}

bool matches(const counter_map& x, const std::vector<uint64_t>& truth) {
  std::vector<counter_entry> listed;
  for (uint64_t i = 0; i < all_serials; ++i) {
    if (x[{home, i}] != truth[i])
      return false;
    if (truth[i] != 0 && truth[i] != forgotten)
      listed.push_back({{home, i}, truth[i]});
  }
  return x.entries() == listed;
}

} // namespace

TEST_CASE("pages merge, widen, take gaps and travel as their rows would") {
  auto seed = GENERATE(range(0U, 8U));
  CAPTURE(seed);
  test::seeded_random random{seed};
  std::vector<checked_vector> all(5);
  vector_writer writer;
  vector_reader reader;
  counter_map written;
  counter_map read;
  size_t with_pages = 0;
  for (uint64_t step = 1; step <= 250; ++step) {
    CAPTURE(step);
    auto& x = random.pick(all);
    auto other = random.pick(all);
    auto scale = random.one_in(30) ? uint64_t{1} << random.below(40) : 1;
    if (random.one_in(20)) {
      x = {};
      x.raise(random.below(all_serials), step);
    } else if (random.one_in(seed < 4 ? 60 : 10'000)) {
      x.add_gap(random.below(all_serials / row_size));
    } else if (random.one_in(2)) {
      for (auto n = random.one_in(3) ? 2 : 80; n > 0; --n)
        x.raise(random.below(all_serials), step * scale);
    } else if (random.one_in(2)) {
      x.merge(other.map, other.truth);
    } else {
      byte_buffer bytes;
      writer.write(other.map, std::exchange(written, other.map), bytes);
      byte_reader in{bytes};
      read = reader.read(in, read, {INT64_MAX, SIZE_MAX});
      REQUIRE(in.done());
      REQUIRE(matches(read, other.truth));
      x.merge(read, other.truth);
    }
    REQUIRE(matches(x.map, x.truth));
    REQUIRE(matches(other.map, other.truth));
    with_pages += has_page(x.map.tree()) ? 1U : 0U;
  }
  CHECK(with_pages > 10);
}

TEST_CASE("a page forgets some of its rows, and keeps the others") {
  std::array<checked_vector, 2> two;
  for (uint64_t serial = 0; serial < all_serials; ++serial)
    two.at(serial % 2).raise(serial, 1 + serial % 7);
  auto& x = two[0];
  x.merge(two[1].map, two[1].truth);
  REQUIRE(has_page(x.map.tree()));
  x.map.forget(actor_spans{{{home, 100, 10 * row_size + 5}}});
  std::fill(&x.truth[row_size], &x.truth[10 * row_size], forgotten);
  CHECK(matches(x.map, x.truth));
}

TEST_CASE("branches that were found equal are compared again after a change") {
  auto grows_by_merge = GENERATE(false, true);
  std::array<tree_link, 3> trees;
  std::vector<counter_entry> entries{{{home, 1}, 1}, {{home, 200}, 1}};
  for (auto& x : trees)
    raise_in(x, entries.data(), entries.size());
  merge_into(trees[2] = trees[0], trees[1].get());
  trees[2] = {};
  REQUIRE(detail::as<tree_branch>(*trees[0]).is_known_to_equal(
    detail::as<tree_branch>(*trees[1])));
  counter_entry later{{home, 200}, 2};
  raise_in(trees[grows_by_merge ? 2 : 0], &later, 1);
  merge_into(trees[0], trees[2].get());
  merge_into(trees[1], trees[0].get());
  CHECK(count_in(trees[1].get(), later.actor) == 2);
}
