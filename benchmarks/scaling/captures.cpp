#include "scaling.hpp"

namespace bench {

std::vector<scaling_workload> capture_workloads() {
  return {};
}

} // namespace bench
