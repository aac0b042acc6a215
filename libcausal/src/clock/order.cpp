#include "causal/clock/order.hpp"

namespace causal {

std::string to_string(order x) {
  switch (x) {
    case order::before:
      return "before";
    case order::after:
      return "after";
    case order::equal:
      return "equal";
    case order::concurrent:
      return "concurrent";
    case order::unknown:
      break;
  }
  return "unknown";
}

} // namespace causal
