#include "scaling.hpp"

namespace bench {

std::vector<scaling_workload> transfer_workloads() {
  return {};
}

} // namespace bench
