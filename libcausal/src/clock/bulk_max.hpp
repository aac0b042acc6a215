#pragma once

// The entry-wise maximum of two rows of counters, with the widest vector
// instructions that the processor has.

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <vector>

namespace causal::detail {

constexpr unsigned row_bits = 7;
constexpr size_t row_size = size_t{1} << row_bits;

/// Which of two sets of counters is above the other somewhere.
struct row_leads {
  row_leads& operator|=(row_leads more) noexcept {
    first |= more.first;
    second |= more.second;
    return *this;
  }

  bool first;
  bool second;
};

/// Each row has `row_size` counters. `out` may be `x`.
template <class Count>
using row_max = row_leads (*)(Count* out, const Count* x, const Count* y);

struct max_kernels {
  template <class Count>
  row_max<Count> get() const noexcept {
    return std::get<row_max<Count>>(by_width);
  }

  const char* name;
  std::tuple<row_max<uint8_t>, row_max<uint16_t>, row_max<uint32_t>,
             row_max<uint64_t>>
    by_width;
};

/// All that this processor can run, from the portable ones to the fastest.
std::vector<max_kernels> usable_kernels();

const max_kernels& fastest_kernels();

} // namespace causal::detail
