// XXH3-128, which gives the same hash with each set of instructions.

#pragma once

#include <cstddef>

// Inlined, it uses the vector instructions that the including file is compiled
// for, and defines nothing that the linker could give to another file.
#define XXH_INLINE_ALL
#include <xxhash.h>

namespace causal::detail {

/// @pre The processor has AVX2, if it is an x86-64.
XXH128_hash_t xxh3_with_avx2(const char* bytes, size_t size) noexcept;

} // namespace causal::detail
