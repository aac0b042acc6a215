#pragma once

#include "base/executor.hpp"

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

namespace causal::detail {

/// Takes the lines of a trace on any thread, and writes them on its own.
///
/// The file always holds a prefix of the lines, even after it has met its size
/// limit, a full disk or `kill -9`. A cause is written before its effect, so no
/// event in the file lacks a cause from this node.
class trace_file {
public:
  /// Waking the writer thread for each line would cost more than all else. So
  /// lines go in batches, each as soon as it has this size or this age.
  static constexpr size_t batch_size = size_t{64} << 10U;
  static constexpr std::chrono::milliseconds batch_age{20};

  /// While the disk is busy, the next batch grows. At this size, `write` waits.
  static constexpr size_t max_batch_size = 32 * batch_size;

  /// How each trace begins.
  static constexpr std::string_view mark = R"({"format":"causal-trace")";

  /// Replaces an earlier trace, but no other file and none that is in use.
  /// Says why on the standard error if it returns null.
  static std::unique_ptr<trace_file> open(const std::string& path,
                                          uint64_t max_size);

  /// Use `open`.
  trace_file(int descriptor, std::string path, uint64_t max_size);

  ~trace_file() { close(); }

  void write(const std::string& line);

  /// Adds the last line, and waits until all is written.
  void close();

private:
  /// Writes the batch. Runs on the writer thread.
  void flush(bool is_by_timer);

  int descriptor_;
  std::string path_;

  std::mutex mutex_;
  std::condition_variable batch_taken_;
  std::string batch_;
  /// How many more bytes the file may take.
  uint64_t room_;
  uint64_t dropped_ = 0;
  bool has_timer_ = false;
  bool is_closed_ = false;

  // Only the writer thread uses these two.
  std::string being_written_;
  bool has_failed_ = false;

  executor<> writer_;
};

} // namespace causal::detail
