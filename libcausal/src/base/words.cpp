#include "base/words.hpp"

namespace causal::detail {

std::string in_words(std::chrono::nanoseconds x) {
  auto ms = std::chrono::round<std::chrono::milliseconds>(x).count();
  if (ms < 1000)
    return std::to_string(ms) + "ms";
  if (ms >= 600'000)
    return std::to_string(ms / 60'000) + "min";
  return std::to_string(ms / 1000) + '.' + std::to_string(ms / 100 % 10) + 's';
}

} // namespace causal::detail
