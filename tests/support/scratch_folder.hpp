#pragma once

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

namespace test {

/// A new folder, which is removed with this object.
class scratch_folder {
public:
  scratch_folder()
    : path_(std::filesystem::temp_directory_path() / "causal-test-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      throw std::runtime_error{"cannot make " + path_};
  }

  scratch_folder(const scratch_folder&) = delete;

  scratch_folder& operator=(const scratch_folder&) = delete;

  ~scratch_folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string operator/(const std::string& name) const {
    return path_ + '/' + name;
  }

private:
  std::string path_;
};

} // namespace test
