#include "trace/progress.hpp"

#include <algorithm>
#include <ostream>
#include <utility>

namespace causal::cli::trace {

namespace {

constexpr std::string_view erase_line = "\r\x1B[K";

} // namespace

progress::progress(std::ostream& terminal, clock::duration interval)
  : terminal_(&terminal), interval_(interval), due_(clock::now() + interval) {}

void progress::begin(std::string_view stage, size_t total) noexcept {
  stage_ = stage;
  total_ = std::max<size_t>(total, 1);
  next_look_ = 0;
}

void progress::clear() {
  if (std::exchange(is_shown_, false))
    *terminal_ << erase_line << std::flush;
}

void progress::show(size_t done) {
  next_look_ = done + total_ / 100 + 1;
  auto now = clock::now();
  if (now < due_)
    return;
  due_ = now + interval_;
  is_shown_ = true;
  *terminal_ << erase_line << stage_ << ": " << done * 100 / total_ << '%'
             << std::flush;
}

} // namespace causal::cli::trace
