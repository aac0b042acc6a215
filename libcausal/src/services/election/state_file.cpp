#include "services/election/state_file.hpp"

#include "base/record_codec.hpp"
#include "causal/common/error.hpp"
#include "causal/election/election_options.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

namespace causal::detail {

namespace {

constexpr std::string_view magic = "causal election state";

constexpr uint64_t version = 1;

constexpr size_t max_size = 4096;

/// FNV-1a, with 64 bits.
uint64_t checksum(const uint8_t* first, const uint8_t* last) noexcept {
  uint64_t result = 0xCBF2'9CE4'8422'2325U;
  for (; first != last; ++first)
    result = (result ^ *first) * 0x100'0000'01B3U;
  return result;
}

std::string last_error() {
  return std::generic_category().message(errno);
}

/// Closes its file, and leaves `errno` as it is.
class file_descriptor {
public:
  file_descriptor(const std::string& path, int flags) noexcept
    : value_(::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0644)) {}

  file_descriptor(const file_descriptor&) = delete;

  file_descriptor& operator=(const file_descriptor&) = delete;

  ~file_descriptor() {
    auto cause = errno;
    if (value_ >= 0)
      ::close(value_);
    errno = cause;
  }

  int get() const noexcept { return value_; }

  int release() noexcept { return std::exchange(value_, -1); }

private:
  int value_;
};

bool write_and_sync(const std::string& path, const byte_buffer& bytes) {
  file_descriptor file{path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW};
  if (file.get() < 0)
    return false;
  for (size_t done = 0; done < bytes.size();) {
    auto count = ::write(file.get(), &bytes[done], bytes.size() - done);
    if (count < 0 && errno != EINTR)
      return false;
    done += count < 0 ? 0 : static_cast<size_t>(count);
  }
  return ::fsync(file.get()) == 0;
}

bool sync_folder_of(const std::string& path) {
  file_descriptor folder{std::filesystem::path{path}.parent_path(), O_RDONLY};
  return folder.get() >= 0 && ::fsync(folder.get()) == 0;
}

} // namespace

std::string state_file::open() {
  std::lock_guard lock{mutex_};
  std::error_code problem;
  target_ = std::filesystem::absolute(path_, problem);
  if (!problem)
    target_ = std::filesystem::weakly_canonical(target_, problem);
  if (problem)
    return error_text("cannot be found: " + problem.message());
  // A refused file does not even get a lock file beside it.
  if (auto refusal = read(); !refusal.empty())
    return refusal;
  file_descriptor guard{target_ + ".lock", O_RDWR | O_CREAT};
  if (guard.get() < 0)
    return error_text("cannot be made: " + last_error()
                      + "; give it a folder that can be written to");
  if (::flock(guard.get(), LOCK_EX | LOCK_NB) != 0)
    return error_text(errno == EWOULDBLOCK
                        ? "is in use by another member; give each its own"
                        : "cannot be locked: " + last_error());
  lock_ = guard.release();
  return read();
}

std::string state_file::save(term x) {
  std::lock_guard lock{mutex_};
  if (x <= saved_)
    return {};
  if (lock_ < 0)
    return error_text("is closed");
  auto bytes = encode(magic, version, election_, x);
  encode_to(bytes, checksum(bytes.data(), bytes.data() + bytes.size()));
  auto temporary = target_ + ".new";
  if (!write_and_sync(temporary, bytes)
      || ::rename(temporary.c_str(), target_.c_str()) != 0
      || !sync_folder_of(target_))
    return error_text("cannot be written: " + last_error()
                      + "; mend that, and start the member again");
  saved_ = x;
  return {};
}

void state_file::close() {
  std::lock_guard lock{mutex_};
  if (lock_ < 0)
    return;
  // A child process may share the descriptor for a moment.
  ::flock(lock_, LOCK_UN);
  ::close(std::exchange(lock_, -1));
}

std::string state_file::read() {
  file_descriptor file{target_, O_RDONLY};
  if (file.get() < 0 && errno == ENOENT)
    return {};
  struct stat info {};
  if (file.get() < 0 || ::fstat(file.get(), &info) != 0)
    return error_text("cannot be read: " + last_error());
  if (!S_ISREG(info.st_mode))
    return error_text("is not a regular file; choose another path");
  byte_buffer bytes(max_size);
  auto count = ::read(file.get(), bytes.data(), bytes.size());
  if (count < 0)
    return error_text("cannot be read: " + last_error());
  byte_reader in{bytes.data(), static_cast<size_t>(count)};
  if (std::string mark; !decode_next(in, mark) || mark != magic)
    return error_text("is empty, damaged or some other kind of file; choose "
                      "another path, or remove it");
  if (uint64_t found = 0; decode_next(in, found) && found != version)
    return error_text("has version " + std::to_string(found)
                      + ", and this library reads version "
                      + std::to_string(version)
                      + "; use the one that wrote it");
  std::string election;
  term highest{};
  decode_next(in, at_most(election, max_election_name_size),
              at_most(highest, max_term));
  auto expected = checksum(bytes.data(), in.position());
  if (uint64_t found = 0; !decode(in, found) || found != expected)
    return error_text("is damaged; remove it once the wall clocks are right");
  if (election != election_)
    return error_text("belongs to the election " + in_quotes(election)
                      + "; give each election its own");
  saved_ = highest;
  return {};
}

std::string state_file::error_text(const std::string& what) const {
  return "the state file " + in_quotes(path_) + " of the election "
         + in_quotes(election_) + ' ' + what;
}

} // namespace causal::detail
