#include "causal/timesync/timesync_algorithm.hpp"

#include "causal/detail/base/enum_names.hpp"

namespace causal {

namespace {

constexpr std::array algorithms{"cristian", "ntp", "berkeley"};

} // namespace

std::string to_string(timesync_algorithm x) {
  return detail::enum_to_string(algorithms, x);
}

bool from_string(std::string_view text, timesync_algorithm& x) {
  return detail::enum_from_string(algorithms, text, x);
}

} // namespace causal
