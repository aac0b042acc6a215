#include "causal/termination/termination_algorithm.hpp"

#include "causal/detail/base/enum_names.hpp"

namespace causal {

namespace {

constexpr std::array algorithms{"weight_throwing", "snapshot", "spanning_tree"};

} // namespace

std::string to_string(termination_algorithm x) {
  return detail::enum_to_string(algorithms, x);
}

bool from_string(std::string_view text, termination_algorithm& x) {
  return detail::enum_from_string(algorithms, text, x);
}

} // namespace causal
