#include "trace/clock_pool.hpp"

#include "trace/limits.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace causal::cli::trace {

namespace {

constexpr size_t leaf_size = 256;
/// The mean of a leaf and a branch, with the allocator's share.
constexpr size_t node_bytes = 600;

/// Signed, and summed in the same width, since every x86-64 has vector
/// instructions for that.
using counts = std::array<int32_t, leaf_size>;
static_assert(limits::events <= INT32_MAX);

using halves = std::array<clock_pool::clock, 2>;

/// How many hosts each half of a branch covers.
size_t half_at(unsigned height) noexcept {
  return leaf_size << (height - 1);
}

counts maximum(const counts& x, const counts& y) noexcept {
  auto result = x;
  for (size_t i = 0; i < leaf_size; ++i)
    result[i] = x[i] > y[i] ? x[i] : y[i];
  return result;
}

uint64_t sum_of(const counts& x) noexcept {
  return static_cast<uint64_t>(std::accumulate(x.begin(), x.end(), 0));
}

uint64_t sum_of(const halves& x) noexcept {
  return clock_pool::sum(x[0]) + clock_pool::sum(x[1]);
}

} // namespace

struct clock_pool::node {
  node(uint64_t total, size_t& live) noexcept
    : sum(total), live_count(++live) {}
  node(const node&) = delete;
  ~node() { --live_count; }

  uint64_t sum;
  size_t& live_count;
};

struct clock_pool::leaf : node {
  leaf(const counts& x, size_t& live) : node(sum_of(x), live), content(x) {}

  static const counts& of(const clock& x) noexcept {
    return static_cast<const leaf&>(*x).content;
  }

  counts content;
};

struct clock_pool::branch : node {
  branch(halves x, size_t& live)
    : node(sum_of(x), live), content(std::move(x)) {}

  static const halves& of(const clock& x) noexcept {
    return static_cast<const branch&>(*x).content;
  }

  halves content;
};

clock_pool::clock_pool(size_t hosts) noexcept {
  while (leaf_size << height_ < hosts)
    ++height_;
}

uint64_t clock_pool::sum(const clock& x) noexcept {
  return x ? x->sum : 0;
}

event_count clock_pool::get(const clock& x, host_id host) const noexcept {
  const auto* at = &x;
  for (auto height = height_; height > 0 && *at; --height)
    at = &branch::of(*at)[index_of(host) / half_at(height) % 2];
  return static_cast<event_count>(
    *at ? leaf::of(*at)[index_of(host) % leaf_size] : 0);
}

void clock_pool::for_each(const clock& x, const visitor& visit) const {
  walk(x, height_, 0, visit);
}

template <class Node, class Content>
clock_pool::clock clock_pool::make(Content content) {
  check_clock_bytes(live_nodes_ * node_bytes);
  return std::make_shared<Node>(std::move(content), live_nodes_);
}

clock_pool::clock clock_pool::with(const clock& x, unsigned height,
                                   size_t index, event_count count) {
  if (height == 0) {
    auto content = x ? leaf::of(x) : counts{};
    content[index % leaf_size] = static_cast<int32_t>(count);
    return make<leaf>(content);
  }
  auto content = x ? branch::of(x) : halves{};
  auto& half = content[index / half_at(height) % 2];
  half = with(half, height - 1, index, count);
  return make<branch>(std::move(content));
}

clock_pool::clock clock_pool::merged(const clock& x, const clock& y,
                                     unsigned height) {
  if (!x || !y || x == y)
    return x ? x : y;
  check_clock_steps(++steps_);
  // If the maximum has the same sum as one side, it equals that side.
  auto reuse_or_make = [&](uint64_t total, auto make_new) {
    return total == y->sum ? y : total == x->sum ? x : make_new();
  };
  if (height == 0) {
    auto content = maximum(leaf::of(x), leaf::of(y));
    return reuse_or_make(sum_of(content), [&] { return make<leaf>(content); });
  }
  halves content{merged(branch::of(x)[0], branch::of(y)[0], height - 1),
                 merged(branch::of(x)[1], branch::of(y)[1], height - 1)};
  return reuse_or_make(sum_of(content),
                       [&] { return make<branch>(std::move(content)); });
}

void clock_pool::walk(const clock& x, unsigned height, size_t first,
                      const visitor& visit) {
  if (!x)
    return;
  if (height > 0) {
    walk(branch::of(x)[0], height - 1, first, visit);
    walk(branch::of(x)[1], height - 1, first + half_at(height), visit);
    return;
  }
  for (size_t i = 0; i < leaf_size; ++i)
    if (auto count = leaf::of(x)[i]; count > 0)
      visit(static_cast<host_id>(first + i), static_cast<event_count>(count));
}

} // namespace causal::cli::trace
