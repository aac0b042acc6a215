#include "scaling.hpp"

namespace bench {

std::vector<scaling_workload> computation_workloads() {
  return {};
}

} // namespace bench
