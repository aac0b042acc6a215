#include "services/trace/trace_file.hpp"

#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "services/trace/json_line.hpp"

#include <fcntl.h>
#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

namespace causal::detail {

namespace {

/// Is kept free for the last line.
constexpr uint64_t end_size = 128;

std::string last_error() {
  return std::generic_category().message(errno);
}

void complain(const std::string& path, const std::string& what) {
  alert("the trace " + in_quotes(path) + ' ' + what);
}

/// Writes each batch as it is, with no buffer that a kill could lose.
class descriptor_sink final
  : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
public:
  descriptor_sink(int descriptor, std::string path)
    : descriptor_(descriptor), path_(std::move(path)) {}

  ~descriptor_sink() override { ::close(descriptor_); }

private:
  void sink_it_(const spdlog::details::log_msg& x) override {
    std::string_view rest{x.payload.data(), x.payload.size()};
    while (!rest.empty() && !has_failed_) {
      if (auto size = ::write(descriptor_, rest.data(), rest.size());
          size >= 0) {
        rest.remove_prefix(static_cast<size_t>(size));
      } else if (errno != EINTR) {
        has_failed_ = true;
        complain(path_,
                 "ends here, since it cannot be written: " + last_error());
      }
    }
  }

  void flush_() override {}

  int descriptor_;
  std::string path_;
  bool has_failed_ = false;
};

/// Empties the file, or says why not.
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

trace_file::trace_file(int descriptor, const std::string& path,
                       uint64_t max_size)
  : path_(path),
    thread_(
      std::make_shared<spdlog::details::thread_pool>(max_waiting_batches, 1)),
    logger_(std::make_shared<spdlog::async_logger>(
      "", std::make_shared<descriptor_sink>(descriptor, path), thread_,
      spdlog::async_overflow_policy::block)),
    room_(max_size - end_size),
    timekeeper_([this] { hand_over_in_time(); }) {}

void trace_file::hand_over_batch() {
  if (!batch_.empty())
    logger_->log(spdlog::level::info, spdlog::string_view_t{batch_});
  batch_.clear();
}

void trace_file::hand_over_in_time() {
  std::unique_lock lock{mutex_};
  while (!closing_.wait_for(lock, batch_age, [this] { return !logger_; }))
    hand_over_batch();
}

void trace_file::write(const std::string& line) {
  std::lock_guard lock{mutex_};
  if (!logger_)
    return;
  if (dropped_ == 0 && line.size() <= room_) {
    room_ -= line.size();
    batch_ += line;
    if (batch_.size() >= batch_size)
      hand_over_batch();
  } else if (dropped_++ == 0) {
    complain(path_, "is full, and gets no more events; raise "
                    "causal.trace.max-size");
  }
}

void trace_file::close() {
  std::unique_lock lock{mutex_};
  if (!logger_)
    return;
  json_line end;
  end.text("kind", "end").number("dropped", dropped_);
  if (dropped_ > 0)
    end.text("reason", "causal.trace.max-size was reached");
  batch_ += end.finish();
  hand_over_batch();
  // The thread writes all that waits before it ends.
  thread_.reset();
  logger_.reset();
  lock.unlock();
  closing_.notify_one();
  timekeeper_.join();
}

} // namespace causal::detail
