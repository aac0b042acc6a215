#pragma once

#include <caf/expected.hpp>

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

namespace spdlog {

class async_logger;

namespace details {

class thread_pool;

} // namespace details

} // namespace spdlog

namespace causal::detail {

/// Takes the lines of a trace on any thread, and writes them on its own.
///
/// The file has the lines up to some point and none after it, whether it meets
/// its limit, a full disk or `kill -9`. So it has the causes of all that it
/// has.
class trace_file {
public:
  /// Waking the disk's thread for each line would cost more than all else. So
  /// lines go in batches, each as soon as it has this size or this age.
  static constexpr size_t batch_size = size_t{64} << 10U;
  static constexpr std::chrono::milliseconds batch_age{20};

  /// When this many batches wait for the disk, a writer waits too.
  static constexpr size_t max_waiting_batches = 64;

  /// How each trace begins.
  static constexpr std::string_view mark = R"({"format":"causal-trace")";

  /// Replaces an earlier trace, but no other file and none that is in use.
  /// Says why on the standard error if it returns null.
  static std::unique_ptr<trace_file> open(const std::string& path,
                                          uint64_t max_size);

  /// Use `open`.
  trace_file(int descriptor, const std::string& path, uint64_t max_size);

  ~trace_file() { close(); }

  void write(const std::string& line);

  /// Writes the last line, and waits for the disk's thread.
  void close();

private:
  /// @pre The mutex is held.
  void hand_over_batch();

  void hand_over_in_time();

  std::string path_;
  std::mutex mutex_;
  std::condition_variable closing_;
  std::string batch_;
  std::shared_ptr<spdlog::details::thread_pool> thread_;
  std::shared_ptr<spdlog::async_logger> logger_;
  uint64_t room_;
  uint64_t dropped_ = 0;
  std::thread timekeeper_;
};

} // namespace causal::detail
