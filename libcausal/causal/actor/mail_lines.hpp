#pragma once

#include "causal/clock/envelope.hpp"

#include <functional>
#include <map>
#include <optional>

namespace causal::detail {

/// An actor's rows of numbered messages, one for each group that it is in.
///
/// A mailbox does not keep an order: threads race to fill it, and `await` and
/// `skip` hold messages back. So one that comes early is skipped until its
/// turn.
class mail_lines {
public:
  /// `on_exit` is called if the actor ends while the line is open.
  line_id open(std::function<void()> on_exit) {
    last_ = line_id{static_cast<uint32_t>(last_) + 1};
    lines_[last_].on_exit = std::move(on_exit);
    return last_;
  }

  /// The line's remaining messages are dropped.
  void close(line_id id) { lines_.erase(id); }

  /// The number of the message whose turn it is. None if the line is closed.
  std::optional<uint32_t> turn(line_id id) const {
    auto at = lines_.find(id);
    return at != lines_.end() ? std::optional{at->second.next} : std::nullopt;
  }

  void advance(line_id id) {
    if (auto at = lines_.find(id); at != lines_.end())
      ++at->second.next;
  }

  void close_at_exit() {
    for (const auto& x : std::exchange(lines_, {}))
      x.second.on_exit();
  }

private:
  struct line {
    uint32_t next = 0;
    std::function<void()> on_exit;
  };

  std::map<line_id, line> lines_;
  line_id last_ = line_id::none;
};

} // namespace causal::detail
