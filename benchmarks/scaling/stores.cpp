#include "scaling.hpp"

namespace bench {

std::vector<scaling_workload> store_workloads() {
  return {};
}

} // namespace bench
