#pragma once

#include "soak/reports.hpp"

namespace soak {

/// What this process holds now, according to the allocator and the kernel.
usage measure_usage();

} // namespace soak
