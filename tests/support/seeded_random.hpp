#pragma once

#include <cstdint>
#include <iterator>
#include <random>
#include <utility>
#include <vector>

namespace test {

/// Random choices that a seed replays on any standard library.
class seeded_random {
public:
  explicit seeded_random(uint64_t seed) : engine_(seed) {}

  size_t below(size_t bound) { return engine_() % bound; }

  bool one_in(size_t n) { return below(n) == 0; }

  template <class Container>
  auto& pick(Container& xs) {
    return *std::next(xs.begin(), static_cast<ptrdiff_t>(below(xs.size())));
  }

  /// Removes and returns a random element.
  template <class T>
  T draw(std::vector<T>& xs) {
    std::swap(pick(xs), xs.back());
    auto result = std::move(xs.back());
    xs.pop_back();
    return result;
  }

private:
  std::mt19937_64 engine_;
};

} // namespace test
