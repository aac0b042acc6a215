#pragma once

#include "cluster/link.hpp"

#include <set>
#include <vector>

namespace causal::detail {

class node_service;

/// The services of one node, in the order of their topics.
class service_table {
public:
  struct entry {
    topic about;
    node_service* service;
  };

  /// @throws std::logic_error if the topic already has a service.
  void add(topic about, node_service& service);

  /// Returns null if the topic has no service.
  node_service* find(topic about) const noexcept;

  std::set<topic> topics() const;

  auto begin() const noexcept { return entries_.begin(); }

  auto end() const noexcept { return entries_.end(); }

private:
  std::vector<entry> entries_;
};

} // namespace causal::detail
