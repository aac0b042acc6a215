#include "causal/snapshot/snapshot_algorithm.hpp"

#include "causal/detail/base/enum_names.hpp"

namespace causal {

namespace {

constexpr std::array algorithms{"colouring", "chandy_lamport"};

} // namespace

std::string to_string(snapshot_algorithm x) {
  return detail::enum_to_string(algorithms, x);
}

bool from_string(std::string_view text, snapshot_algorithm& x) {
  return detail::enum_from_string(algorithms, text, x);
}

} // namespace causal
