#include "soak/node/gauges.hpp"

#include <malloc.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

/// Null unless a sanitizer has replaced the allocator.
extern "C" [[gnu::weak]] size_t __sanitizer_get_current_allocated_bytes();

namespace soak {

namespace {

size_t entries_in(const char* folder) {
  return static_cast<size_t>(
    std::distance(std::filesystem::directory_iterator{folder}, {}));
}

size_t resident_bytes() {
  size_t mapped = 0;
  size_t resident = 0;
  std::ifstream{"/proc/self/statm"} >> mapped >> resident;
  return resident * static_cast<size_t>(sysconf(_SC_PAGESIZE));
}

} // namespace

usage measure_usage() {
  usage result;
  if (__sanitizer_get_current_allocated_bytes != nullptr) {
    // A sanitizer holds freed memory back, so the resident size says nothing.
    result.heap = __sanitizer_get_current_allocated_bytes();
  } else {
    auto heap = mallinfo2();
    result.heap = heap.uordblks + heap.hblkhd;
    result.resident = resident_bytes();
  }
  result.descriptors = entries_in("/proc/self/fd");
  result.threads = entries_in("/proc/self/task");
  return result;
}

} // namespace soak
