#pragma once

#include <chrono>
#include <iosfwd>
#include <string_view>

namespace causal::cli::trace {

/// One line on a terminal that tells how far a long command has come.
class progress {
public:
  using clock = std::chrono::steady_clock;

  /// Shows nothing.
  progress() = default;

  /// Writes no sooner and no more often than each `interval`.
  progress(std::ostream& terminal, clock::duration interval);

  progress(const progress&) = delete;
  progress& operator=(const progress&) = delete;

  ~progress() { clear(); }

  /// @param stage must outlive the stage.
  void begin(std::string_view stage, size_t total) noexcept;

  /// Cheap enough to call for each event.
  void reach(size_t done) {
    if (terminal_ != nullptr && done >= next_look_)
      show(done);
  }

  /// Makes room for other output.
  void clear();

private:
  void show(size_t done);

  std::ostream* terminal_ = nullptr;
  clock::duration interval_{};
  clock::time_point due_;
  std::string_view stage_;
  size_t total_ = 1;
  size_t next_look_ = 0;
  bool is_shown_ = false;
};

} // namespace causal::cli::trace
