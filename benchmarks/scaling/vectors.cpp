#include "scaling.hpp"

namespace bench {

std::vector<scaling_workload> vector_workloads() {
  return {};
}

} // namespace bench
