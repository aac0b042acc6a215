#pragma once

#include "causal/election/term.hpp"

#include <atomic>
#include <mutex>
#include <string>

namespace causal::detail {

/// Keeps one member's highest term across restarts. Thread-safe.
///
/// A new file is written beside the old one and renamed over it, so a crash
/// leaves one or the other, and any other contents are damage.
///
/// `open` and `save` return why they have failed, or an empty string.
class state_file {
public:
  state_file(std::string path, std::string election)
    : path_(std::move(path)), election_(std::move(election)) {}

  ~state_file() { close(); }

  /// Reads the file, if there is one, and keeps other members from using it.
  /// Changes nothing about a file that it refuses.
  std::string open();

  term saved() const noexcept { return saved_; }

  /// Returns when `x`, or a greater term, is on the disk.
  std::string save(term x);

  /// Waits for any `save`, and leaves the file to the next member.
  void close();

private:
  std::string read();

  std::string error_text(const std::string& what) const;

  std::string path_;
  /// The path, absolute and without symbolic links, so that it survives a
  /// change of the working directory and the rename replaces the right file.
  std::string target_;
  std::string election_;
  std::mutex mutex_;
  int lock_ = -1;
  std::atomic<term> saved_{};
};

} // namespace causal::detail
