#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace test {

/// A temporary folder, which goes with this object.
class scratch {
public:
  scratch() {
    if (mkdtemp(folder_.data()) == nullptr)
      throw std::runtime_error{"cannot make " + folder_};
  }

  scratch(const scratch&) = delete;

  scratch& operator=(const scratch&) = delete;

  ~scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::string file(const std::string& name) const {
    return folder_ + '/' + name;
  }

private:
  std::string folder_
    = std::filesystem::temp_directory_path() / "causal-XXXXXX";
};

inline std::string contents_of(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream{path, std::ios::binary}.rdbuf();
  return bytes.str();
}

inline void write_file(const std::string& path, const std::string& bytes) {
  std::ofstream{path, std::ios::binary} << bytes;
}

} // namespace test
