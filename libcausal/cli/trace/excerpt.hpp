#pragma once

#include "trace/execution.hpp"

namespace causal::cli::trace {

/// Which part of an execution a user wants drawn.
struct excerpt_options {
  /// Shell patterns; none for all hosts.
  std::vector<std::string> actors;
  /// At most one of these three places the excerpt.
  std::optional<std::string> around;
  std::optional<snapshot_number> snapshot;
  size_t skip = 0;
  std::optional<size_t> events;
};

/// A stretch of a sound execution's order, on some of its hosts.
class excerpt {
public:
  excerpt(const execution& run, const excerpt_options& options);

  /// In the execution's order.
  const std::vector<event_id>& events() const noexcept { return events_; }

  bool is_chosen(host_id x) const { return is_chosen_[x]; }

  bool is_before(event_id x) const { return ranks_[x] < first_; }

  bool is_after(event_id x) const { return ranks_[x] >= last_; }

  /// Whether a part of the cut lies in this stretch.
  bool meets(const snapshot& cut) const;

  bool spans(wall_time x) const;

private:
  /// The least and the greatest rank just before which a chosen host is cut.
  std::optional<std::pair<size_t, size_t>> extent_of(const snapshot& cut) const;

  void choose_hosts(const std::vector<std::string>& patterns);

  std::optional<size_t> focus_of(const excerpt_options& options) const;

  const execution& run_;
  id_vector<host_id, bool> is_chosen_;
  /// Places in the execution's order.
  id_vector<event_id, size_t> ranks_;
  size_t first_ = 0;
  size_t last_ = 0;
  std::vector<event_id> events_;
};

} // namespace causal::cli::trace
