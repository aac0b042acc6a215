#pragma once

#include <cstdint>
#include <vector>

namespace causal::detail {

using byte_buffer = std::vector<uint8_t>;

class byte_reader;

} // namespace causal::detail
