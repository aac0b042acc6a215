// For libFuzzer: all that another node can send, from the trailer inwards.

#include "fuzz/receiver.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  test::receiver{}.read(data, size);
  return 0;
}
