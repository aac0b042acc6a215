#pragma once

#include <cstdint>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace test {

/// Reads a file of hexadecimal bytes, relative to the tests folder.
inline std::vector<uint8_t> read_hex(const std::string& path) {
  std::ifstream in{CAUSAL_TEST_DIR "/" + path};
  if (!in)
    throw std::runtime_error{"cannot open " + path};
  std::vector<uint8_t> result;
  for (unsigned byte = 0; in >> std::hex >> byte;)
    result.push_back(static_cast<uint8_t>(byte));
  return result;
}

} // namespace test
