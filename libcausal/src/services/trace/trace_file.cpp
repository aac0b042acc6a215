#include "services/trace/trace_file.hpp"

#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "services/trace/json_line.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

namespace causal::detail {

namespace {

/// So many bytes of the size limit are reserved for the last line.
constexpr uint64_t end_size = 128;

std::string last_error() {
  return std::generic_category().message(errno);
}

void complain(const std::string& path, const std::string& what) {
  alert("the trace " + in_quotes(path) + ' ' + what);
}

/// Locks and empties the file, or returns why it must not.
std::string claim(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0)
    return last_error();
  if (!S_ISREG(status.st_mode))
    return "it is not a regular file";
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return "another system is writing it, so give each node its own, or put "
           "[PID] into the name";
  std::string start(trace_file::mark.size(), '\0');
  auto size = pread(descriptor, start.data(), start.size(), 0);
  start.resize(size > 0 ? static_cast<size_t>(size) : 0);
  if (size < 0 || trace_file::mark.substr(0, start.size()) != start)
    return "it holds something other than a trace, and is left as it is";
  return ftruncate(descriptor, 0) == 0 ? std::string{} : last_error();
}

} // namespace

std::unique_ptr<trace_file> trace_file::open(const std::string& path,
                                             uint64_t max_size) {
  auto descriptor = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  auto reason = descriptor < 0 ? last_error() : claim(descriptor);
  if (reason.empty())
    return std::make_unique<trace_file>(descriptor, path, max_size);
  if (descriptor >= 0)
    ::close(descriptor);
  complain(path, "cannot be written, so none is recorded: " + reason);
  return nullptr;
}

trace_file::trace_file(int descriptor, std::string path, uint64_t max_size)
  : descriptor_(descriptor),
    path_(std::move(path)),
    room_(max_size - end_size),
    writer_([](auto body) { return std::thread{std::move(body)}; }) {}

void trace_file::write(const std::string& line) {
  std::unique_lock lock{mutex_};
  batch_taken_.wait(lock, [this] { return batch_.size() < max_batch_size; });
  if (is_closed_)
    return;
  if (dropped_ > 0 || line.size() > room_) {
    if (dropped_++ == 0)
      complain(path_, "is full, and gets no more events; raise "
                      "causal.trace.max-size");
    return;
  }
  room_ -= line.size();
  auto was_short = batch_.size() < batch_size;
  batch_ += line;
  if (was_short && batch_.size() >= batch_size)
    writer_.post([this] { flush(false); });
  if (!std::exchange(has_timer_, true))
    writer_.run_at(std::chrono::steady_clock::now() + batch_age,
                   [this] { flush(true); });
}

void trace_file::flush(bool is_by_timer) {
  std::unique_lock lock{mutex_};
  if (is_by_timer)
    has_timer_ = false;
  batch_.swap(being_written_);
  lock.unlock();
  batch_taken_.notify_all();
  // No stdio here, since a kill would lose its buffer.
  for (std::string_view rest = being_written_; !rest.empty() && !has_failed_;) {
    if (auto size = ::write(descriptor_, rest.data(), rest.size()); size >= 0) {
      rest.remove_prefix(static_cast<size_t>(size));
    } else if (errno != EINTR) {
      has_failed_ = true;
      complain(path_, "ends here, since it cannot be written: " + last_error());
    }
  }
  being_written_.clear();
}

void trace_file::close() {
  std::unique_lock lock{mutex_};
  if (std::exchange(is_closed_, true))
    return;
  json_line end;
  end.text("kind", "end").number("dropped", dropped_);
  if (dropped_ > 0)
    end.text("reason", "causal.trace.max-size was reached");
  batch_ += end.finish();
  lock.unlock();
  writer_.post([this] { flush(false); });
  writer_.drain();
  ::close(descriptor_);
}

} // namespace causal::detail
