#include "services/election/state_file.hpp"

#include "causal/common/error.hpp"
#include "causal/detail/base/bytes.hpp"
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
class descriptor {
public:
  descriptor(const std::string& path, int flags) noexcept
    : value_(::open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0644)) {}

  descriptor(const descriptor&) = delete;

  descriptor& operator=(const descriptor&) = delete;

  ~descriptor() {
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
  descriptor file{path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW};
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
  descriptor folder{std::filesystem::path{path}.parent_path(), O_RDONLY};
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
    return complaint("cannot be found: " + problem.message());
  // A refused file does not even get a lock file beside it.
  if (auto refusal = read(); !refusal.empty())
    return refusal;
  descriptor guard{target_ + ".lock", O_RDWR | O_CREAT};
  if (guard.get() < 0)
    return complaint("cannot be made: " + last_error()
                     + "; give it a folder that can be written to");
  if (::flock(guard.get(), LOCK_EX | LOCK_NB) != 0)
    return complaint(errno == EWOULDBLOCK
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
    return complaint("is closed");
  auto bytes = to_bytes(magic, version, election_, x);
  write_varint(bytes, checksum(bytes.data(), bytes.data() + bytes.size()));
  auto draft = target_ + ".new";
  if (!write_and_sync(draft, bytes)
      || ::rename(draft.c_str(), target_.c_str()) != 0
      || !sync_folder_of(target_))
    return complaint("cannot be written: " + last_error()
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
  descriptor file{target_, O_RDONLY};
  if (file.get() < 0 && errno == ENOENT)
    return {};
  struct stat info {};
  if (file.get() < 0 || ::fstat(file.get(), &info) != 0)
    return complaint("cannot be read: " + last_error());
  if (!S_ISREG(info.st_mode))
    return complaint("is not a regular file; choose another path");
  byte_buffer bytes(max_size);
  auto count = ::read(file.get(), bytes.data(), bytes.size());
  if (count < 0)
    return complaint("cannot be read: " + last_error());
  byte_reader in{bytes.data(), static_cast<size_t>(count)};
  if (in.text() != magic)
    return complaint("is empty, damaged or some other kind of file; choose "
                     "another path, or remove it");
  if (auto found = in.varint(); in.ok() && found != version)
    return complaint("has version " + std::to_string(found)
                     + ", and this library reads version "
                     + std::to_string(version) + "; use the one that wrote it");
  auto election = in.text(max_election_name_size);
  auto highest = in.up_to(max_term);
  auto expected = checksum(bytes.data(), in.position());
  if (in.varint() != expected || !in.done())
    return complaint("is damaged; remove it once the wall clocks are right");
  if (election != election_)
    return complaint("belongs to the election " + in_quotes(election)
                     + "; give each election its own");
  saved_ = highest;
  return {};
}

std::string state_file::complaint(const std::string& what) const {
  return "the state file " + in_quotes(path_) + " of the election "
         + in_quotes(election_) + ' ' + what;
}

} // namespace causal::detail
