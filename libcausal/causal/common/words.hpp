#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace causal::detail {

/// Such as "12ms", "3.4s" or "59min".
std::string in_words(std::chrono::nanoseconds x);

/// Such as "1 state" or "2 states".
std::string counted(uint64_t count, const std::string& noun);

} // namespace causal::detail
