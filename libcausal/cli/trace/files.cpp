#include "trace/files.hpp"

#include "trace/limits.hpp"
#include "trace/trouble.hpp"
#include "trace/words.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

namespace causal::cli::trace {

namespace {

struct closer {
  void operator()(std::FILE* x) const noexcept { std::fclose(x); }
};

using open_file = std::unique_ptr<std::FILE, closer>;

trouble failure(std::string_view verb, const std::string& path) {
  const auto* reason = std::strerror(errno);
  return trouble{concat({"cannot ", verb, " ", printable(path), ": ", reason})};
}

void check_input_size(const std::string& path, uintmax_t size) {
  if (size > limits::file_bytes)
    throw trouble{concat({printable(path), " is over the limit of ",
                          grouped(limits::file_bytes >> 30U),
                          " GiB for one file; record a shorter run"})};
}

} // namespace

std::string load(const std::string& path) {
  open_file file{std::fopen(path.c_str(), "rb")};
  if (!file)
    throw failure("read", path);
  std::string result;
  std::error_code has_no_size;
  if (auto size = std::filesystem::file_size(path, has_no_size); !has_no_size) {
    check_input_size(path, size);
    result.reserve(size);
  }
  std::array<char, 65536> block{};
  while (auto size = std::fread(block.data(), 1, block.size(), file.get())) {
    check_input_size(path, result.size() + size);
    result.append(block.data(), size);
  }
  if (std::ferror(file.get()) != 0)
    throw failure("read", path);
  return result;
}

void save(const std::string& path, std::string_view bytes) {
  open_file file{std::fopen(path.c_str(), "wb")};
  if (!file
      || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size()
      || std::fclose(file.release()) != 0)
    throw failure("write", path);
}

bool is_file(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored)
         && !std::filesystem::is_directory(path, ignored);
}

bool is_same_file(const std::string& x, const std::string& y) {
  std::error_code ignored;
  return std::filesystem::equivalent(x, y, ignored);
}

} // namespace causal::cli::trace
