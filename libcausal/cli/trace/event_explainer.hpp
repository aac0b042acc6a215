#pragma once

#include "trace/findings.hpp"

namespace causal::cli::trace {

/// Writes what `causal trace why` prints, for a verified execution.
class event_explainer {
public:
  /// @param max_links of a chain to show, counted from its end.
  event_explainer(const execution& run, const findings& found, size_t max_links)
    : run_(run), found_(found), max_links_(max_links) {}

  /// The chain of messages that led to `x`.
  std::string why(event_id x) const;

  /// How the two are ordered, and through which messages.
  std::string relate(event_id x, event_id y) const;

private:
  std::string name(event_id x) const;

  std::string concurrent(event_id x, event_id y) const;

  std::string describe_chain(std::optional<event_id> first,
                             const std::vector<link_id>& chain,
                             event_id last) const;

  /// An event, after the kind of link that leads to it, if any.
  using row = std::pair<std::string_view, event_id>;

  std::string table(const std::vector<row>& rows) const;

  const execution& run_;
  const findings& found_;
  size_t max_links_;
};

} // namespace causal::cli::trace
